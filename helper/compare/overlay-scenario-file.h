// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SCENARIO_FILE_H
#define OVERLAY_SCENARIO_FILE_H

#include "overlay-flags.h"

namespace ns3::overlay
{

/** A file that a run has read, as run.json records it. */
struct InputFile
{
    std::string given; //!< the flag's value
    std::string path;  //!< relative to the result directory
    std::string crc32; //!< in hexadecimal; empty for a pipe, which can be read only once
};

using InputFiles = std::map<std::string, InputFile>; //!< by flag

/**
 * The files that flags name.
 * \param out the result directory
 */
InputFiles DescribeInputs(const Flags& flags, const std::string& out);

/** A text file of flags, or the run.json of any release. */
struct ScenarioFile
{
    /**
     * \param encoding as the command line gives it, for a file that is not UTF-8
     * \throws Error naming the file and line
     */
    static ScenarioFile Read(const std::string& path,
                             const Flags& flags,
                             const std::string& encoding);

    /** Warnings of why a run of this program with these inputs may not give the results that are
     * recorded. */
    std::vector<std::string> Compare(const std::string& programNow, const InputFiles& now) const;

    std::string path;
    std::vector<Flags::Setting> settings; //!< whose paths lead from the working directory
    std::optional<std::map<std::string, std::string>> versions; //!< of a run.json
    std::map<std::string, std::string> environment;             //!< of a run.json that records it
    std::string program;                                        //!< likewise
    InputFiles inputs; //!< of a run.json; earlier releases recorded no sums
};

} // namespace ns3::overlay

#endif // OVERLAY_SCENARIO_FILE_H
