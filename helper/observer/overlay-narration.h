// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NARRATION_H
#define OVERLAY_NARRATION_H

#include "overlay-timeline.h"

namespace ns3::overlay
{

/** The last time that a peer has stopped. The peers that wait for it cannot know this. */
struct LastStop
{
    Ptr<const OverlayApplication> peer;
    Time time;
    bool crash{false};
};

using Departures = std::unordered_map<PeerId, LastStop>;

/**
 * Puts all steps of an operation into words, as soon as it has ended.
 * \param path from Timeline::End
 * \param zero the time from which the steps count
 */
std::vector<TracedStep> Narrate(const Result& result,
                                Timeline& timeline,
                                const std::vector<Timeline::Span>& path,
                                const Departures& departures,
                                const Time& zero);

} // namespace ns3::overlay

#endif // OVERLAY_NARRATION_H
