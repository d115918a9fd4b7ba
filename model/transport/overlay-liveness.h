// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_LIVENESS_H
#define OVERLAY_LIVENESS_H

#include "ns3/object.h"
#include "ns3/overlay-peer-id.h"

namespace ns3
{

/**
 * \ingroup overlay-parts
 * A peer's failure detector, chosen by its Liveness attribute.
 *
 * It only says which peers a request should go round, so a mistake costs hops and never an answer.
 * Whether a peer loses its range is for OverlayMaintenance to decide. This base class suspects
 * nobody: each request finds out for itself, by waiting for the Timeout attribute.
 */
class OverlayLiveness : public Object
{
  public:
    /** \return the object's type */
    static TypeId GetTypeId();

    /** A message has come from a peer. */
    virtual void OnHeard(overlay::PeerId /*peer*/)
    {
    }

    /** A message to a peer was not acknowledged within the Timeout attribute. */
    virtual void OnUnreachable(overlay::PeerId /*peer*/)
    {
    }

    /** \return whether requests should go round a peer */
    virtual bool IsSuspected(overlay::PeerId /*peer*/) const
    {
        return false;
    }
};

} // namespace ns3

#endif // OVERLAY_LIVENESS_H
