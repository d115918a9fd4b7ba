// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_CAPTURES_H
#define OVERLAY_CAPTURES_H

#include "ns3/net-device-container.h"

#include <filesystem>

namespace ns3::overlay
{

/** The value of --pcap. A capture's name is STEM-OVERLAY-NODE-DEVICE.pcap. */
struct CapturePrefix
{
    explicit CapturePrefix(const std::string& pcap);

    /** Whether a file's name is that of a capture of one of the overlays. */
    bool Names(const std::string& name, const std::vector<std::string>& overlays) const;

    /** For the folder's Manifest, in which each stem has its own captures. */
    std::string GetWriter() const
    {
        return "pcap=" + stem;
    }

    std::filesystem::path folder;
    std::string stem;
};

// ns-3's helpers abort if a capture cannot be opened, and say nothing if it is cut short. Like the
// nodes, the open captures belong to the one simulation of a process.

/**
 * Writes the files that ns-3's helpers would.
 * \throws Error if one cannot be opened
 */
void BeginCaptures(const std::string& prefix, const NetDeviceContainer& devices);

/**
 * Checks them all, once the simulator has been destroyed, which closes them.
 * \throws Error if one is not whole
 */
void EndCaptures();

} // namespace ns3::overlay

#endif // OVERLAY_CAPTURES_H
