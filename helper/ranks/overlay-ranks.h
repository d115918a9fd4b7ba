// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RANKS_H
#define OVERLAY_RANKS_H

#include "ns3/node.h"
#include "ns3/overlay-codec.h"

#include <numeric>

namespace ns3::overlay
{

/**
 * The processes of a distributed simulation; without MPI there is one. Every rank must call the
 * functions that gather in the same order, between runs or in events that all have at one time.
 */
namespace ranks
{

uint32_t Count();

/** The rank of the next node, so that nodes are dealt out in turn. */
uint32_t OfNextNode();

bool IsLocal(const Node& node);

std::vector<Bytes> GatherBytes(const Bytes& own);

/** The items of all ranks, in the order of the ranks. */
template <class T>
std::vector<T>
Gather(std::vector<T> own)
{
    if (Count() == 1)
    {
        return own;
    }
    std::vector<T> all;
    for (const Bytes& bytes : GatherBytes(Encode(own)))
    {
        Decoder(bytes).Finish(own);
        std::move(own.begin(), own.end(), std::back_inserter(all));
    }
    return all;
}

inline uint64_t
Sum(uint64_t own)
{
    const std::vector<uint64_t> all = Gather<uint64_t>({own});
    return std::accumulate(all.begin(), all.end(), uint64_t{0});
}

inline uint64_t
Max(uint64_t own)
{
    const std::vector<uint64_t> all = Gather<uint64_t>({own});
    return *std::max_element(all.begin(), all.end());
}

} // namespace ranks

} // namespace ns3::overlay

#endif // OVERLAY_RANKS_H
