// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PEER_TABLE_H
#define OVERLAY_PEER_TABLE_H

#include "ns3/overlay-peer-id.h"
#include "ns3/overlay-working-set.h"

#include <cwchar>
#include <iterator>
#include <utility>

namespace ns3::overlay
{

/**
 * A value for each of a few hundred peers at most, in the order in which they were added.
 *
 * The addresses lie side by side and apart from the values, so that a search reads few cache lines
 * and compares many addresses at once. Adding or removing a peer invalidates all references.
 */
template <class T>
class PeerTable
{
  public:
    const T* Find(PeerId peer) const
    {
        // Handling one message mostly asks for one peer several times.
        if (m_last >= m_peers.size() || GetPeer(m_last) != peer)
        {
            const wchar_t* found =
                m_peers.empty()
                    ? nullptr
                    : std::wmemchr(m_peers.data(), static_cast<wchar_t>(peer), m_peers.size());
            if (!found)
            {
                return nullptr;
            }
            m_last = found - m_peers.data();
        }
        return &m_values[m_last];
    }

    T* Find(PeerId peer)
    {
        return const_cast<T*>(std::as_const(*this).Find(peer));
    }

    /** Adds a peer that is not in the table. */
    T& Add(PeerId peer)
    {
        // These tables are much of a peer's memory, so they keep less spare room than a vector
        // would.
        const size_t room = size() + size() / 8 + 2;
        if (size() == m_values.capacity() || m_values.capacity() > room + room / 4)
        {
            Reallocate(m_peers, room);
            Reallocate(m_values, room);
        }
        m_peers.push_back(static_cast<wchar_t>(peer));
        return m_values.emplace_back();
    }

    /** Removes a value of this table. The last one takes its place. */
    void Remove(const T& value)
    {
        const size_t index = &value - m_values.data();
        std::swap(m_peers[index], m_peers.back());
        std::swap(m_values[index], m_values.back());
        m_peers.pop_back();
        m_values.pop_back();
    }

    /** Removes the values that satisfy a predicate, and keeps the others in order. */
    template <class Predicate>
    void RemoveIf(Predicate predicate)
    {
        size_t kept = 0;
        for (size_t i = 0; i < size(); ++i)
        {
            if (!predicate(m_values[i]) && kept++ != i)
            {
                m_peers[kept - 1] = m_peers[i];
                m_values[kept - 1] = std::move(m_values[i]);
            }
        }
        m_peers.resize(kept);
        m_values.resize(kept);
    }

    PeerId GetPeer(size_t index) const
    {
        return static_cast<PeerId>(m_peers[index]);
    }

    /** \param values whether they belong to the set too, and not only the addresses */
    void ListMemory(WorkingSet& set, bool values) const
    {
        set.Add(m_peers);
        if (values)
        {
            set.Add(m_values);
        }
    }

    // clang-format off
    size_t size() const { return m_values.size(); }
    T& operator[](size_t index) { return m_values[index]; }
    auto begin() { return m_values.begin(); }
    auto end() { return m_values.end(); }
    auto begin() const { return m_values.begin(); }
    auto end() const { return m_values.end(); }

    // clang-format on

  private:
    static_assert(sizeof(wchar_t) == sizeof(PeerId));

    template <class Item>
    static void Reallocate(std::vector<Item>& items, size_t capacity)
    {
        std::vector<Item> moved;
        moved.reserve(capacity);
        std::move(items.begin(), items.end(), std::back_inserter(moved));
        items.swap(moved);
    }

    std::vector<wchar_t> m_peers; //!< of this type, as the C library searches it with SIMD
    std::vector<T> m_values;
    mutable size_t m_last{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_PEER_TABLE_H
