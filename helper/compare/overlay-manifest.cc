// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-manifest.h"

#include "ns3/overlay-error.h"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/split.hpp>
#include <boost/crc.hpp>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <iomanip>
#include <sys/file.h>
#include <unistd.h>
#include <vector>

namespace ns3::overlay
{

namespace fs = std::filesystem;

constexpr std::string_view MANIFEST_TITLE = "# art-overlay wrote these files, and may replace them";

std::string
SumOfFile(const fs::path& path)
{
    if (std::error_code error; !fs::is_regular_file(path, error))
    {
        return "";
    }
    boost::crc_32_type sum;
    std::ifstream file(path, std::ios::binary);
    std::array<char, 1 << 16> block{};
    while (file.read(block.data(), block.size()).gcount() > 0)
    {
        sum.process_bytes(block.data(), file.gcount());
    }
    return Concat(std::hex, std::setfill('0'), std::setw(8), sum.checksum());
}

bool
IsPlainFile(const fs::path& folder, const fs::path& name)
{
    std::error_code error;
    fs::path path = folder;
    for (const fs::path& part : name)
    {
        if (part == ".." || part.is_absolute() || fs::is_symlink(path /= part, error))
        {
            return false;
        }
    }
    return fs::is_regular_file(path, error);
}

FolderLock::FolderLock(const fs::path& folder, bool wait)
    : m_descriptor(open(folder.c_str(), O_RDONLY | O_CLOEXEC))
{
    m_busy = flock(m_descriptor, wait ? LOCK_EX : LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

FolderLock::~FolderLock()
{
    close(m_descriptor);
}

Manifest::Manifest(const fs::path& folder)
    : m_folder(folder),
      m_lock(folder, true)
{
    const fs::path path = folder / NAME;
    if (std::error_code error; !fs::exists(fs::symlink_status(path, error)))
    {
        return;
    }
    const std::string damaged =
        path.string() + " is damaged; move it away, with the files it lists";
    Require(IsPlainFile(folder, NAME), damaged);
    std::ifstream file(path);
    std::string line;
    Require(std::getline(file, line) && line == MANIFEST_TITLE, damaged);
    for (std::vector<std::string> cells; std::getline(file, line);)
    {
        boost::split(cells, line, [](char c) { return c == '\t'; });
        Require(cells.size() == 3, damaged);
        entries.emplace(cells[2], Entry{cells[0], cells[1]});
    }
}

bool
Manifest::IsAsWritten(const std::string& name) const
{
    const auto [first, last] = entries.equal_range(name);
    if (first == last || !IsPlainFile(m_folder, name))
    {
        return false;
    }
    const std::string sum = SumOfFile(m_folder / name);
    return std::any_of(first, last, [&sum](const auto& each) { return each.second.sum == sum; });
}

void
Manifest::Save() const
{
    const fs::path draft = m_folder / Concat(NAME, '.', getpid());
    std::ofstream file(draft);
    file << MANIFEST_TITLE << '\n';
    for (const auto& [name, entry] : entries)
    {
        file << entry.writer << '\t' << entry.sum << '\t' << name << '\n';
    }
    file.close();
    Require(file && std::rename(draft.c_str(), (m_folder / NAME).c_str()) == 0,
            "cannot write ",
            (m_folder / NAME).string(),
            ": ",
            std::strerror(errno));
}

} // namespace ns3::overlay
