// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RESULT_DIRECTORY_H
#define OVERLAY_RESULT_DIRECTORY_H

#include "overlay-replacement.h"
#include "overlay-scenario.h"

namespace ns3::overlay
{

/** Where a run's results and captures go, in place of those of an earlier run and of its report. */
class ResultDirectory
{
  public:
    /**
     * Creates it and checks that it can take the files, so that a long run does not end in vain.
     * \param names of all the results that any run writes
     * \throws Error if a file of the user's is in the way
     */
    ResultDirectory(const Scenario& scenario, const std::vector<std::string>& names);

    /** The prefix under which the captures of --pcap are written, until Commit() moves them. */
    static std::string StageCaptures(const std::string& pcap);

    /** Writes a result, which shows only after Commit(). One that stays empty is left out. */
    void Write(const std::string& name, const std::function<void(std::ostream&)>& write) const;

    void Commit();

    std::string GetPath() const
    {
        return m_path.string();
    }

  private:
    std::filesystem::path m_path;
    std::filesystem::path m_inner; //!< the captures' folder from here, if it is further down
    std::optional<Replacement> m_results;
    std::optional<Replacement> m_captures;
};

} // namespace ns3::overlay

#endif // OVERLAY_RESULT_DIRECTORY_H
