// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REPLACEMENT_H
#define OVERLAY_REPLACEMENT_H

#include "overlay-manifest.h"

#include <functional>
#include <optional>
#include <set>
#include <vector>

namespace ns3::overlay
{

/**
 * New files that are to take the place of earlier ones in a folder. They gather in a hidden folder,
 * the stage, so that the earlier ones stay whole until all are written. Only files that the
 * Manifest shows to be as we wrote them are replaced or removed.
 */
class Replacement
{
  public:
    using Test = std::function<bool(const std::string&)>;

    struct Terms
    {
        std::string flag; //!< that chose the folder, for errors
        std::filesystem::path folder;
        std::string writer; //!< of the new files, for the manifest
        Test outdates;      //!< whether the files of a writer must go
        Test reserves;      //!< whether a file of some name would be taken for one of the new
        Manifest::Entries unlisted; //!< files that are ours, though the manifest does not say so
        std::map<std::string, std::string> inputs; //!< the run's, by flag
    };

    /** \throws Error if the folder takes no files, or another run is writing the same ones */
    explicit Replacement(Terms terms);
    ~Replacement();
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;

    /** Where the new files are to be written. */
    static std::filesystem::path StageOf(const std::filesystem::path& folder,
                                         const std::string& writer);

    /** \throws Error if a file is in the way that is not ours, or that is an input */
    void Check() const;

    /** Leaves the new files on the stage, until the next run clears it. */
    void Keep()
    {
        m_keep = true;
    }

    /**
     * Removes the earlier files, and moves the new ones in.
     * \return the new ones
     * \throws Error as Check() does, before anything has changed
     */
    Manifest::Entries Commit() const;

  private:
    /** The files that must go. It enters the unlisted ones into the manifest. */
    std::set<std::string> FindEarlier(Manifest& manifest) const;

    Terms m_terms;
    std::filesystem::path m_stage;
    std::optional<FolderLock> m_lock; //!< of the stage
    bool m_keep{false};
};

/** The names of all that a folder holds, which are none if it is missing. */
std::vector<std::string> ListFolder(const std::filesystem::path& folder);

} // namespace ns3::overlay

#endif // OVERLAY_REPLACEMENT_H
