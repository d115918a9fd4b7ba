// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_EARLIER_RELEASES_H
#define OVERLAY_EARLIER_RELEASES_H

#include "overlay-manifest.h"

#include <vector>

namespace ns3::overlay
{

/** What a release without a Manifest has left in a result directory, known by the files' form. */
class EarlierRelease
{
  public:
    explicit EarlierRelease(const std::filesystem::path& directory);

    /** The results, the report and the captures in the directory. */
    Manifest::Entries FindFiles() const;

    /** The run's captures, if they are in some folder. */
    Manifest::Entries FindCaptures(const std::filesystem::path& folder) const;

  private:
    std::vector<std::string> FindResults() const;
    std::vector<std::string> FindReport() const;
    bool HasResult(const std::string& name) const;

    std::filesystem::path m_directory;
    std::map<std::string, std::string> m_flags; //!< none if there is no such run
};

} // namespace ns3::overlay

#endif // OVERLAY_EARLIER_RELEASES_H
