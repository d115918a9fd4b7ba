// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SERVER_H
#define OVERLAY_SERVER_H

#include "overlay-requests.h"

#include <list>

namespace ns3::overlay
{

class Peer;

/** The owner's side of operations. */
class Server
{
  public:
    explicit Server(Peer& peer)
        : m_peer(peer)
    {
    }

    /** Carries out a request that begins in this peer's range, and passes the rest of it on. */
    void Serve(Routed request);
    /** Answers a read for a part of its interval from the store. */
    void Read(const Routed& request, const Interval& part);
    /** Tries again the requests that came while the range could not be served. */
    void Resume();

  private:
    struct Parked
    {
        uint64_t serial;
        OperationId cause;
        Routed request;
    };

    bool CanServe(const Interval& part) const;
    bool Write(const Routed& request, const Interval& part);
    void SendRecords(const Routed& request, const Interval& part);
    void Park(Routed request);

    Peer& m_peer;
    std::list<Parked> m_parked;
};

} // namespace ns3::overlay

#endif // OVERLAY_SERVER_H
