// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_ALGORITHM_H
#define OVERLAY_ALGORITHM_H

#include <algorithm>
#include <utility>

namespace ns3::overlay
{

// Whole-container forms of standard algorithms, which C++17 lacks.

/**
 * \ingroup overlay-toolkit
 * Finds the first item that meets a predicate.
 * \param items the container
 * \param predicate takes an item
 * \return an iterator to the item, or the container's end
 */
template <class Container, class Predicate>
auto
FindIf(Container& items, Predicate predicate)
{
    return std::find_if(items.begin(), items.end(), predicate);
}

/**
 * \ingroup overlay-toolkit
 * Tests whether any item meets a predicate.
 * \param items the container
 * \param predicate takes an item
 * \return whether one does
 */
template <class Container, class Predicate>
bool
AnyOf(const Container& items, Predicate predicate)
{
    return std::any_of(items.begin(), items.end(), predicate);
}

/**
 * \ingroup overlay-toolkit
 * Searches a container for an item, in linear time.
 * \param items the container
 * \param item what to look for
 * \return whether it is there
 */
template <class Container, class T>
bool
Has(const Container& items, const T& item)
{
    return std::find(items.begin(), items.end(), item) != items.end();
}

/**
 * \ingroup overlay-toolkit
 * Erases the items that meet a predicate, and keeps the order of the rest.
 * \param items the container
 * \param predicate takes an item
 * \return whether anything was erased
 */
template <class Container, class Predicate>
bool
EraseIf(Container& items, Predicate predicate)
{
    const size_t size = items.size();
    items.erase(std::remove_if(items.begin(), items.end(), predicate), items.end());
    return items.size() < size;
}

/**
 * \ingroup overlay-toolkit
 * Erases every copy of an item.
 * \param items the container
 * \param item what to erase
 */
template <class Container, class T>
void
Erase(Container& items, const T& item)
{
    items.erase(std::remove(items.begin(), items.end(), item), items.end());
}

/**
 * \ingroup overlay-toolkit
 * Binary search over indexes, for sequences that have no iterators.
 * \param size the length of the sequence
 * \param predicate takes an index; it must be true up to some index and false from there on
 * \return the first index at which it is false, or size if there is none
 */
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

/**
 * \ingroup overlay-toolkit
 * Sorts a container and drops repeats.
 * \param items the container
 */
template <class Container>
void
MakeSet(Container& items)
{
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
}

/**
 * \ingroup overlay-toolkit
 * Searches a container of links for one that leads to a peer.
 * \param links items with a member `peer`, such as Link
 * \param peer the peer to look for
 * \return whether there is such a link
 */
template <class Container, class Id>
bool
HasPeer(const Container& links, Id peer)
{
    return AnyOf(links, [peer](const auto& link) { return link.peer == peer; });
}

} // namespace ns3::overlay

#endif // OVERLAY_ALGORITHM_H
