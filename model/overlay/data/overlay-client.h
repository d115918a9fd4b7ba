// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CLIENT_H
#define OVERLAY_CLIENT_H

#include "overlay-lazy.h"

#include "ns3/overlay-lookup.h"
#include "ns3/overlay-part.h"

#include <map>
#include <memory>

namespace ns3::overlay
{

/** Makes the attempts at a read or a write: it asks the owners for what is still missing. */
class Client : public Part
{
  public:
    Client(Runtime& runtime, PeerState& state, OverlayLookup& lookup);
    ~Client() override;

    /** \param result the operation's id and kind, and its interval, parts or changes */
    void Begin(Result result, RequestKind kind, Bytes body, Completion done);
    /** Is given what went unanswered, and whether an owner has found digests to differ. */
    using Attempted = std::function<void(const std::vector<Interval>& missing, bool different)>;

    /** Makes one attempt at a request of the peer's own. */
    void Attempt(RequestKind kind, const Interval& interval, Bytes body, Attempted done);

    void Receive(PeerId from, const Answer& answer);
    void Receive(PeerId from, const Gap& gap);
    void Receive(PeerId from, const Progress& progress);
    /** Ends a request with what it has. Another attempt would add to the load that refused it. */
    void OnRefused(uint32_t sequence);

  private:
    struct Pending;

    void OnRecover(const Time& crashed) override;

    /** \return null if the request is unknown, or its operation has ended */
    Pending* Find(uint32_t sequence);
    Pending& Add(uint32_t sequence, Result result, RequestKind kind, Bytes body, Completion done);
    void Attempt(uint32_t sequence);
    void Watch(uint32_t sequence, Pending& pending, const Time& delay);

    Time GetRepairTime() const
    {
        return m_state.maintenance->GetRepairTime(m_runtime.settings);
    }

    /** How long an attempt may be without news. */
    Time GetAttemptTime() const;

    void CheckPatience(uint32_t sequence);
    void Conclude(uint32_t sequence, Pending& pending);
    /** Tries a write again with a later stamp. */
    void Restamp(uint32_t sequence);
    void Finish(uint32_t sequence);

    OverlayLookup& m_lookup;
    Lazy<std::map<uint32_t, std::unique_ptr<Pending>>> m_pending;
};

} // namespace ns3::overlay

#endif // OVERLAY_CLIENT_H
