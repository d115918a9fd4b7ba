// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RESULT_DIRECTORY_H
#define OVERLAY_RESULT_DIRECTORY_H

#include <filesystem>
#include <functional>
#include <map>
#include <string>

namespace ns3::overlay
{

/** A directory whose earlier results stay whole until all the new ones are written. */
class ResultDirectory
{
  public:
    using Writer = std::function<void(std::ostream&)>;

    /** Creates it and checks that it takes files, so that a long run does not end in vain. */
    explicit ResultDirectory(const std::string& path);

    /**
     * \param files by name; one without a writer is removed, as it would belong to an earlier run
     */
    void Replace(const std::map<std::string, Writer>& files) const;

    std::string GetPath() const
    {
        return m_path.string();
    }

  private:
    std::filesystem::path Temporary(const std::string& name) const;

    std::filesystem::path m_path;
};

} // namespace ns3::overlay

#endif // OVERLAY_RESULT_DIRECTORY_H
