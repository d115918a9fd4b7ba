// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_MANIFEST_H
#define OVERLAY_MANIFEST_H

#include <filesystem>
#include <map>
#include <string>

namespace ns3::overlay
{

/** The CRC-32 of a file in hexadecimal, or "" for anything else, such as a pipe. */
std::string SumOfFile(const std::filesystem::path& path);

/** Whether a name leads from a folder to a regular file, and through no symbolic link. */
bool IsPlainFile(const std::filesystem::path& folder, const std::filesystem::path& name);

/** Keeps our other processes out of a folder, if its file system has locks. */
class FolderLock
{
  public:
    FolderLock(const std::filesystem::path& folder, bool wait);
    ~FolderLock();
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;

    /** Whether another process has the folder, and this one did not wait for it. */
    bool IsBusy() const
    {
        return m_busy;
    }

  private:
    int m_descriptor;
    bool m_busy{false};
};

/**
 * A folder's list of the files that our programs wrote into it, by which they tell those from the
 * user's. After a title, each line has a writer, a checksum and a name, with tabs between them.
 * utils/python/manifest.py keeps the same list. The folder is locked while this object lives.
 */
class Manifest
{
  public:
    static constexpr const char* NAME = ".art-overlay-files";

    struct Entry
    {
        std::string writer;
        std::string sum;
    };

    /** By name. While a file is being replaced, it has an entry for each of its two contents. */
    using Entries = std::multimap<std::string, Entry>;

    /** \throws Error if the folder's list is damaged */
    explicit Manifest(const std::filesystem::path& folder);

    /** Whether a file is still as one of our programs wrote it. */
    bool IsAsWritten(const std::string& name) const;

    /** \throws Error if it cannot */
    void Save() const;

    Entries entries;

  private:
    std::filesystem::path m_folder;
    FolderLock m_lock;
};

} // namespace ns3::overlay

#endif // OVERLAY_MANIFEST_H
