// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-transport.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(OverlayTransport);

TypeId
OverlayTransport::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OverlayTransport").SetParent<Object>().SetGroupName("ArtOverlay");
    return tid;
}

} // namespace ns3
