// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef CENTRAL_PEER_H
#define CENTRAL_PEER_H

#include "overlay-peer.h"

namespace ns3::overlay
{

/** The server or a client. Both are ordered peers, so they cost and check what all others do. */
class CentralPeer : public Peer
{
  public:
    using Peer::Peer;

    /** No partition or crash of a client can give the records a second owner. */
    Promise GetPromise() const override
    {
        return Promise::ALWAYS;
    }

    /** A client that has gone leaves nothing to mend, so its host is as free as after a repair. */
    bool IsRepairing() const override
    {
        return GetRuntime().settings.repair;
    }
};

/** The only member of an ordered overlay, which so owns all keys. */
class CentralServer : public CentralPeer
{
  public:
    using CentralPeer::CentralPeer;

    void Converge(Builder& builder,
                  const Layout& layout,
                  uint32_t index,
                  const RecordSet& records) override;
};

/** A peer that never gets a range. It counts as a member once it has reached the server. */
class CentralClient : public CentralPeer
{
  public:
    CentralClient(Runtime& runtime, const OverlayApplication& application);

    void Converge(Builder& builder,
                  const Layout& layout,
                  uint32_t index,
                  const RecordSet& records) override;
    void Join(const std::vector<PeerId>& bootstraps, std::optional<Key> key, bool stagger) override;
    void Recover(const Restarting& restart) override;
    bool HasPlace() const override;

  private:
    Runtime& m_host;
    /** Shared with the join, whose end may come after this life of the peer. */
    std::shared_ptr<bool> m_joined{std::make_shared<bool>(false)};
};

} // namespace ns3::overlay

#endif // CENTRAL_PEER_H
