// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-requests.h"

namespace ns3::overlay
{

const char*
Explain(GapReason reason)
{
    switch (reason)
    {
    case GapReason::OWNER_SILENT:
    case GapReason::UNREPAIRED:
        return "the owner does not answer";
    case GapReason::UNCONFIRMED:
        return "the owner cannot be sure of its range";
    case GapReason::UNREPLICATED:
        return "the write did not reach every copy";
    case GapReason::OVERDUE:
        return "the write arrived too late for StampLifetime";
    case GapReason::BEHIND:
        return "the record has a later stamp";
    case GapReason::UNRESTORED:
    case GapReason::NO_COPY:
        return "the records are on a peer that does not answer";
    default:
        return "no route to the owner";
    }
}

} // namespace ns3::overlay
