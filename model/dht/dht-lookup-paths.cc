// SPDX-License-Identifier: GPL-2.0-only

// The part of DhtLookup that makes a read along several disjoint paths.

#include "dht-lookup.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

namespace
{

/** Of two paths' verdicts the higher stands. Honest peers do not call a leaf an inner node, but
 * liars do the reverse. */
int
WeightOf(DhtReply::Verdict verdict)
{
    return verdict == DhtReply::INTERNAL ? 4
           : verdict == DhtReply::DONE   ? 3
           : verdict == DhtReply::BUSY || verdict == DhtReply::REFUSED
               ? 2
               : verdict == DhtReply::ABSENT;
}

void
UniteReplies(DhtReply& all, DhtReply path, bool summarizes)
{
    const uint32_t hops = std::max(all.hops, path.hops);
    if (std::pair(WeightOf(path.verdict), path.records.size()) >
        std::pair(WeightOf(all.verdict), all.records.size()))
    {
        std::swap(all, path);
    }
    all.hops = hops;
    if (!summarizes && all.verdict == DhtReply::DONE)
    {
        AppendFindings(all, path, 0, path.records.size());
        SortFindings(all);
    }
}

} // namespace

void
DhtLookup::CallByPaths(const DhtCall& call, DhtCallback done)
{
    struct State
    {
        DhtCallback done;
        DhtReply reply{DhtReply::UNREACHABLE};
        uint32_t ended{0};
        bool waiting{false};
    };

    const auto state = std::make_shared<State>(State{std::move(done)});
    const auto report = [state] {
        if (const DhtCallback callback = std::exchange(state->done, nullptr))
        {
            callback(state->reply);
        }
    };
    const bool summarizes = Filter::Summarizes(call.filter);
    const auto ended = [this, state, report, summarizes](DhtReply reply) {
        UniteReplies(state->reply, std::move(reply), summarizes);
        // No answer outweighs that of an inner node. Any other may be false, so the others get an
        // attempt's time.
        if (++state->ended == m_runtime.settings.paths ||
            state->reply.verdict == DhtReply::INTERNAL)
        {
            report();
        }
        else if (state->reply.verdict != DhtReply::UNREACHABLE &&
                 !std::exchange(state->waiting, true))
        {
            m_runtime.After(m_runtime.GetTimeout() * int64_t{m_runtime.settings.attemptTimeouts},
                            [this, report] {
                                m_runtime.NoteWait(
                                    "waits in vain for the answers of the other paths");
                                report();
                            });
        }
    };
    const auto claims = std::make_shared<std::map<PeerId, uint32_t>>();
    for (uint32_t path = 0; path < m_runtime.settings.paths; ++path)
    {
        Search search{{}, ended};
        search.request.call = call;
        search.lane = {claims, path};
        Attempt(std::move(search));
    }
}

bool
DhtLookup::Lane::IsTaken(PeerId peer) const
{
    return claims && claims->count(peer) && claims->at(peer) != number;
}

void
DhtLookup::Lane::Claim(PeerId peer) const
{
    if (claims)
    {
        claims->emplace(peer, number);
    }
}

} // namespace ns3::overlay
