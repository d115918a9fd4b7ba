// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-replacement.h"

#include "ns3/overlay-error.h"

#include <iterator>

namespace ns3::overlay
{

namespace fs = std::filesystem;

std::vector<std::string>
ListFolder(const fs::path& folder)
{
    std::vector<std::string> names;
    std::error_code error;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, error))
    {
        names.push_back(entry.path().filename().string());
    }
    return names;
}

Replacement::Replacement(Terms terms)
    : m_terms(std::move(terms)),
      m_stage(StageOf(m_terms.folder, m_terms.writer))
{
    std::error_code error;
    fs::create_directory(m_stage, error);
    Require(!error,
            m_terms.flag,
            ": cannot write in ",
            m_terms.folder.string(),
            ": ",
            error.message());
    Require(!fs::is_symlink(m_stage, error), m_terms.flag, ": ", m_stage.string(), " is a link");
    Require(!m_lock.emplace(m_stage, false).IsBusy(),
            m_terms.flag,
            ": another run is writing there");
    // A run that was interrupted has left its files.
    for (const std::string& name : ListFolder(m_stage))
    {
        fs::remove(m_stage / name, error);
    }
}

Replacement::~Replacement()
{
    if (std::error_code error; !m_keep)
    {
        fs::remove_all(m_stage, error);
    }
}

fs::path
Replacement::StageOf(const fs::path& folder, const std::string& writer)
{
    return folder / (".art-overlay-new-" + writer);
}

void
Replacement::Check() const
{
    Manifest manifest(m_terms.folder);
    FindEarlier(manifest);
}

std::set<std::string>
Replacement::FindEarlier(Manifest& manifest) const
{
    manifest.entries.insert(m_terms.unlisted.begin(), m_terms.unlisted.end());
    std::set<std::string> names;
    std::error_code error;
    for (const auto& [name, entry] : manifest.entries)
    {
        if (m_terms.outdates(entry.writer) &&
            fs::exists(fs::symlink_status(m_terms.folder / name, error)))
        {
            names.insert(name);
        }
    }
    for (const std::string& name : ListFolder(m_terms.folder))
    {
        if (m_terms.reserves(name))
        {
            names.insert(name);
        }
    }
    for (const auto& [flag, input] : m_terms.inputs)
    {
        for (const std::string& name : names)
        {
            Require(!fs::equivalent(input, m_terms.folder / name, error),
                    m_terms.flag,
                    ": the run would replace its own input, --",
                    flag,
                    '=',
                    input,
                    "; move that, or write elsewhere");
        }
    }
    for (const std::string& name : names)
    {
        Require(manifest.IsAsWritten(name),
                m_terms.flag,
                ": ",
                (m_terms.folder / name).string(),
                manifest.entries.count(name) > 0 ? " has been changed since it was written"
                                                 : " is not known to be from an earlier run",
                "; move it away, or write elsewhere");
    }
    return names;
}

Manifest::Entries
Replacement::Commit() const
{
    Manifest::Entries fresh;
    for (const std::string& name : ListFolder(m_stage))
    {
        fresh.emplace(name, Manifest::Entry{m_terms.writer, SumOfFile(m_stage / name)});
    }
    Manifest manifest(m_terms.folder);
    const std::set<std::string> earlier = FindEarlier(manifest);
    // With both the old and the new files listed, a later run can clear up after a crash here.
    manifest.entries.insert(fresh.begin(), fresh.end());
    manifest.Save();

    std::error_code error;
    const auto check = [&](const fs::path& path) {
        Require(!error, m_terms.flag, ": cannot replace ", path.string(), ": ", error.message());
    };
    for (const std::string& name : earlier)
    {
        fs::remove(m_terms.folder / name, error);
        check(m_terms.folder / name);
        if (const fs::path inner = fs::path(name).parent_path(); !inner.empty())
        {
            fs::remove(m_terms.folder / inner, error); // which fails unless it is empty
        }
    }
    for (auto it = manifest.entries.begin(); it != manifest.entries.end();)
    {
        const bool gone = !IsPlainFile(m_terms.folder, it->first);
        it = gone ? manifest.entries.erase(it) : std::next(it);
    }
    for (const auto& [name, entry] : fresh)
    {
        fs::rename(m_stage / name, m_terms.folder / name, error);
        check(m_terms.folder / name);
        manifest.entries.emplace(name, entry);
    }
    manifest.Save();
    return fresh;
}

} // namespace ns3::overlay
