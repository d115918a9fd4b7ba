// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-liveness.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(OverlayLiveness);

TypeId
OverlayLiveness::GetTypeId()
{
    static TypeId tid = TypeId("ns3::OverlayLiveness")
                            .SetParent<Object>()
                            .SetGroupName("ArtOverlay")
                            .AddConstructor<OverlayLiveness>();
    return tid;
}

} // namespace ns3
