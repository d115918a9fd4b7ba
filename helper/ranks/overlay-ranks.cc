// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-ranks.h"

#include "ns3/node-list.h"
#include "ns3/simulator.h"

#ifdef NS3_OVERLAY_MPI
#include "ns3/mpi-interface.h"
#include "ns3/overlay-error.h"

#include <climits>
#include <mpi.h>
#endif

namespace ns3::overlay
{

namespace ranks
{

uint32_t
OfNextNode()
{
    return NodeList::GetNNodes() % Count();
}

bool
IsLocal(const Node& node)
{
    return Count() == 1 || node.GetSystemId() == Simulator::GetSystemId();
}

#ifdef NS3_OVERLAY_MPI

uint32_t
Count()
{
    return MpiInterface::IsEnabled() ? MpiInterface::GetSize() : 1;
}

std::vector<Bytes>
GatherBytes(const Bytes& own)
{
    std::vector<uint64_t> lengths(Count());
    const uint64_t length = own.size();
    MPI_Allgather(&length,
                  1,
                  MPI_UINT64_T,
                  lengths.data(),
                  1,
                  MPI_UINT64_T,
                  MpiInterface::GetCommunicator());
    const uint64_t total = std::accumulate(lengths.begin(), lengths.end(), uint64_t{0});
    Require(total <= INT_MAX, "--ranks: more than 2 GB would pass between the ranks at once");
    const std::vector<int> sizes(lengths.begin(), lengths.end());
    std::vector<int> offsets(Count());
    std::partial_sum(sizes.begin(), sizes.end() - 1, offsets.begin() + 1);
    Bytes all(total);
    MPI_Allgatherv(own.data(),
                   static_cast<int>(length),
                   MPI_BYTE,
                   all.data(),
                   sizes.data(),
                   offsets.data(),
                   MPI_BYTE,
                   MpiInterface::GetCommunicator());
    std::vector<Bytes> parts(Count());
    for (size_t i = 0; i < parts.size(); ++i)
    {
        parts[i].assign(all.begin() + offsets[i], all.begin() + offsets[i] + sizes[i]);
    }
    return parts;
}

#else

uint32_t
Count()
{
    return 1;
}

std::vector<Bytes>
GatherBytes(const Bytes& own)
{
    return {own};
}

#endif

} // namespace ranks

} // namespace ns3::overlay
