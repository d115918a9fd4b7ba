// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-maintenance.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(OverlayMaintenance);

TypeId
OverlayMaintenance::GetTypeId()
{
    static TypeId tid = TypeId("ns3::OverlayMaintenance")
                            .SetParent<Object>()
                            .SetGroupName("ArtOverlay")
                            .AddConstructor<OverlayMaintenance>();
    return tid;
}

OverlayMaintenance&
OverlayMaintenance::None()
{
    static const Ptr<OverlayMaintenance> none = CreateObject<OverlayMaintenance>();
    return *none;
}

} // namespace ns3
