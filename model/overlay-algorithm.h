// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_ALGORITHM_H
#define OVERLAY_ALGORITHM_H

#include <algorithm>
#include <utility>

namespace ns3::overlay
{

// Whole-container forms of standard algorithms, which C++17 lacks.

template <class Container, class Predicate>
auto
FindIf(Container& items, Predicate predicate)
{
    return std::find_if(items.begin(), items.end(), predicate);
}

template <class Container, class Predicate>
bool
AnyOf(const Container& items, Predicate predicate)
{
    return std::any_of(items.begin(), items.end(), predicate);
}

template <class Container, class T>
bool
Has(const Container& items, const T& item)
{
    return std::find(items.begin(), items.end(), item) != items.end();
}

/** \return whether anything was erased */
template <class Container, class Predicate>
bool
EraseIf(Container& items, Predicate predicate)
{
    const size_t size = items.size();
    items.erase(std::remove_if(items.begin(), items.end(), predicate), items.end());
    return items.size() < size;
}

template <class Container, class T>
void
Erase(Container& items, const T& item)
{
    items.erase(std::remove(items.begin(), items.end(), item), items.end());
}

/** The first index below a size at which a predicate, true up to some index, is false. */
template <class Predicate>
size_t
PartitionPoint(size_t size, Predicate predicate)
{
    size_t low = 0;
    while (size > 0)
    {
        const size_t half = size / 2;
        const bool before = predicate(low + half);
        low += before ? half + 1 : 0;
        size = before ? size - half - 1 : half;
    }
    return low;
}

/** Sorts a container and drops repeats. */
template <class Container>
void
MakeSet(Container& items)
{
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
}

/** Whether a container of links has one to a peer. */
template <class Container, class Id>
bool
HasPeer(const Container& links, Id peer)
{
    return AnyOf(links, [peer](const auto& link) { return link.peer == peer; });
}

} // namespace ns3::overlay

#endif // OVERLAY_ALGORITHM_H
