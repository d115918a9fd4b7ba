// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-text-file.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iconv.h>
#include <memory>
#include <utility>
#include <zlib.h>

namespace ns3::overlay
{

namespace
{

using namespace std::string_view_literals;

/** How much of a file's start decides whether it is text. */
constexpr size_t PROBE_BYTES = 4096;

/** First bytes of files, and what they show. */
using Signatures = std::vector<std::pair<std::string_view, std::string>>;

const Signatures BYTE_ORDER_MARKS{{"\xef\xbb\xbf", "UTF-8"},
                                  {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                  {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                  {"\xff\xfe", "UTF-16LE"},
                                  {"\xfe\xff", "UTF-16BE"}};

const Signatures ARCHIVES{{"\x1f\x8b", "compressed with gzip twice; unpack it first"},
                          {"BZh91AY", "compressed with bzip2; unpack it first"},
                          {"\3757zXZ", "compressed with xz; unpack it first"},
                          {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
                          {"PK\3\4", "a zip archive or a spreadsheet; unpack it or save it as CSV"},
                          {"\xd0\xcf\x11\xe0", "an Office document; save it as CSV"}};

std::string
Recognize(std::string_view bytes, const Signatures& known)
{
    const auto it =
        FindIf(known, [&](auto& each) { return boost::starts_with(bytes, each.first); });
    return it == known.end() ? "" : it->second;
}

std::string
ReadBytes(const std::string& path)
{
    std::error_code unsized; // as a pipe is
    Require(!std::filesystem::is_directory(path, unsized), path, ": is a directory, not a file");
    const size_t size = std::filesystem::file_size(path, unsized);
    std::ifstream in(path, std::ios::binary);
    Require(in, path, ": cannot be opened: ", std::strerror(errno));
    std::string bytes;
    for (char block[1 << 16]; in.read(block, sizeof block).gcount() > 0;)
    {
        const size_t total = std::max<size_t>(unsized ? 0 : size, bytes.size() + in.gcount());
        Require(total <= MAX_FILE_BYTES, path, ": is larger than the limit of 1 GiB");
        bytes.reserve(std::max(total, bytes.capacity()));
        bytes.append(block, in.gcount());
    }
    Require(!in.bad(), path, ": cannot be read");
    return bytes;
}

std::string
Gunzip(const std::string& path, std::string& bytes)
{
    z_stream stream{};
    int status = inflateInit2(&stream, MAX_WBITS + 16); // 16 asks for the header of gzip
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
    stream.avail_in = bytes.size();
    // Files that were joined are several members, and some programs pad the last with zeros.
    const size_t padding = bytes.size() - bytes.find_last_not_of('\0') - 1;
    std::string text;
    for (char block[1 << 16]; status == Z_OK && text.size() <= MAX_UNPACKED_BYTES;)
    {
        stream.next_out = reinterpret_cast<Bytef*>(block);
        stream.avail_out = sizeof block;
        status = inflate(&stream, Z_NO_FLUSH);
        text.append(block, sizeof block - stream.avail_out);
        const bool more = status == Z_STREAM_END && stream.avail_in > padding;
        status = more ? inflateReset(&stream) : status;
    }
    Require(text.size() <= MAX_UNPACKED_BYTES,
            path + ": unpacks to more than the limit of 256 MiB; unpack it first");
    Require(status == Z_STREAM_END, path, ": the gzip data is damaged or truncated");
    return text;
}

/**
 * \param cut if not null, gets the bytes of a letter that the end has cut in two
 * \return the text in UTF-8 up to the first bad byte, and whether there was none
 */
std::pair<std::string, bool>
ToUtf8(std::string& bytes, const std::string& encoding, std::string* cut = nullptr)
{
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<intptr_t>(converter) == -1)
    {
        return {"", false};
    }
    const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
    std::string text;
    text.reserve(bytes.size());
    char* in = bytes.data();
    size_t left = bytes.size();
    bool valid = true;
    // A last call without input gives up a letter that was waiting for its accent.
    for (bool last = false; valid && !last;)
    {
        char block[1 << 16];
        char* out = block;
        size_t room = sizeof block;
        last = left == 0;
        valid = iconv(converter, last ? nullptr : &in, &left, &out, &room) != SIZE_MAX ||
                errno == E2BIG;
        if (!valid && errno == EINVAL && cut)
        {
            cut->assign(in, std::exchange(left, 0));
            valid = true;
        }
        text.append(block, out);
    }
    return {std::move(text), valid};
}

/** The encoding that an XML declaration names, or "". */
std::string
DeclaredEncoding(std::string_view bytes)
{
    bytes = Trim(bytes.substr(0, std::min(bytes.find("?>"), PROBE_BYTES)));
    const size_t start = bytes.find_first_of("\"'", bytes.find("encoding")) + 1;
    const std::string name(bytes.substr(start, bytes.find_first_of("\"'/", start) - start));
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    return !boost::starts_with(bytes, "<?xml") || start == 0 ? ""
           : boost::istarts_with(name, "utf")                ? "UTF-8"
                                                             : name;
}

void
UnifyLineEnds(std::string& text)
{
    // "\r\r\n" is what Windows makes of a program's own "\r\n".
    for (const char* end : {"\r\r\n", "\r\n", "\r"})
    {
        if (text.find(end) != std::string::npos)
        {
            boost::replace_all(text, end, "\n");
        }
    }
}

} // namespace

TextFile::TextFile(std::string path, const std::string& encoding, std::string own)
    : m_path(std::move(path)),
      m_text(ReadBytes(m_path))
{
    if (boost::starts_with(m_text, "\x1f\x8b"))
    {
        m_text = Gunzip(m_path, m_text);
    }
    Decode(encoding, std::move(own));
}

TextFile
TextFile::OpenInParts(std::string path, const std::string& encoding, size_t partBytes)
{
    std::error_code error;
    Require(!std::filesystem::is_directory(path, error), path, ": is a directory, not a file");
    gzFile source = gzopen(path.c_str(), "rb"); // which reads plain files too
    Require(source != nullptr, path, ": cannot be opened: ", std::strerror(errno));
    TextFile file;
    file.m_source.reset(source, gzclose);
    file.m_path = std::move(path);
    file.m_partBytes = partBytes;
    file.m_encoding = encoding;
    file.NextPart();
    return file;
}

bool
TextFile::NextPart()
{
    if (!m_source)
    {
        return false;
    }
    m_linesBefore += std::count(m_text.begin(), m_text.end(), '\n');
    m_text = std::exchange(m_cutLetter, {});
    while (m_source && m_text.size() < m_partBytes)
    {
        char block[1 << 16];
        const size_t wanted = std::min(sizeof block, m_partBytes);
        const int size = gzread(m_source.get(), block, wanted);
        int status = Z_OK;
        gzerror(m_source.get(), &status);
        Require(status != Z_ERRNO, m_path, ": cannot be read");
        Require(status == Z_OK, m_path, ": the gzip data is damaged or truncated");
        m_text.append(block, size);
        m_source = static_cast<size_t>(size) < wanted ? nullptr : m_source;
    }
    Decode(m_encoding, m_atStart ? "" : m_encoding);
    return true;
}

size_t
TextFile::LastLine() const
{
    return m_linesBefore + 1 +
           std::count(&m_text[0], &m_text[m_text.find_last_not_of(" \t\n") + 1], '\n');
}

void
TextFile::Decode(const std::string& given, std::string own)
{
    const std::string archive = m_atStart ? Recognize(m_text, ARCHIVES) : "";
    Require(archive.empty(), m_path, ": is ", archive);
    const std::string marked = m_atStart ? Recognize(m_text, BYTE_ORDER_MARKS) : "";
    own = !marked.empty() ? marked : own.empty() ? DeclaredEncoding(m_text) : own;
    const std::string encoding = !own.empty() ? own : given.empty() ? "UTF-8" : given;
    auto [text, valid] = ToUtf8(m_text, encoding, m_source ? &m_cutLetter : nullptr);
    text.insert(0, std::exchange(m_cutLine, {}));
    if (m_source && valid)
    {
        // A "\r" at the very end may have its "\n" in the next part.
        const size_t end = text.find_last_of("\r\n", text.find_last_not_of('\r')) + 1;
        Limit(m_linesBefore + 1, end > 0 ? 0 : text.size(), m_partBytes, "bytes in a line");
        m_cutLine = text.substr(end);
        text.resize(end);
    }
    UnifyLineEnds(text);
    const auto isControl = [](unsigned char c) { return c < ' ' && (c < '\t' || c > '\r'); };
    const size_t probed = std::min(text.size(), PROBE_BYTES);
    const size_t controls = std::count_if(text.begin(), text.begin() + probed, isControl);
    const bool binary = controls > 1 + probed / 50;
    if (valid && !binary)
    {
        text.erase(0, m_atStart && boost::starts_with(text, "\ufeff") ? 3 : 0);
        text.resize(text.size() - boost::ends_with(text, "\x1a")); // DOS's end of file
        m_text = std::move(text);
        m_encoding = encoding;
        m_atStart = false;
        return;
    }
    if (marked.empty() && !given.empty() && encoding != given)
    {
        return Decode(given, given);
    }
    Fail(m_linesBefore + 1 +
             std::count(text.begin(), binary ? FindIf(text, isControl) : text.end(), '\n'),
         (binary ? "binary data, not " : "not valid ") + Excerpt(encoding),
         marked.empty() ? " text; give the file's encoding with --encoding, such as windows-1252, "
                          "windows-1250, gbk or utf-16le"
                        : " text, although the file is marked as such; is it damaged?");
}

void
TextFile::UnwrapMarkdown()
{
    constexpr size_t NONE = std::string::npos;
    std::string table;
    bool inside = false;
    bool framed = false;
    const auto cellsOf = [&framed](std::string_view line) {
        line.remove_prefix(framed && line.front() == '|');
        line.remove_suffix(framed && !line.empty() && line.back() == '|');
        return boost::erase_all_copy(boost::erase_all_copy(std::string(line), "**"), "`") + '\n';
    };
    std::string_view rest = m_text.find("--") == NONE ? "" : Text();
    std::string_view above;
    for (size_t aboveLine = 0; !rest.empty(); ++aboveLine)
    {
        const std::string_view line = Trim(TakeLine(rest));
        // A table begins with its header and a rule such as "|---|---:|".
        if (above.find('|') != NONE && line.find_first_not_of("|+-: \t") == NONE &&
            line.find("--") != NONE && line.find_first_of("|+") != NONE)
        {
            if (!table.empty())
            {
                Fail(aboveLine, "a second table begins here; give a file with only one");
            }
            inside = true;
            framed = above.front() == '|';
            table = std::string(aboveLine - 1, '\n') + cellsOf(above) + '\n';
        }
        else
        {
            inside = inside && line.find('|') != NONE;
            table += inside ? cellsOf(line) : "";
        }
        above = line;
    }
    m_text.swap(table.empty() ? m_text : table);
}

void
CheckEncoding(const std::string& encoding)
{
    // After a slash, iconv takes orders to drop or replace what it cannot read.
    std::string none;
    Require(encoding.find('/') == std::string::npos && ToUtf8(none, encoding).second,
            "this system does not know the encoding " + Excerpt(encoding),
            "; iconv -l lists those that it does");
}

bool
LineReader::Next()
{
    m_text = {};
    while (m_text.empty() && !m_rest.empty())
    {
        m_text = Trim(TakeLine(m_rest));
        m_text = boost::starts_with(m_text, "#") ? "" : m_text;
        ++m_line;
    }
    return !m_text.empty();
}

bool
LineReader::Resume(TextFile& file)
{
    while (file.NextPart())
    {
        m_rest = file.Text();
        if (Next())
        {
            return true;
        }
    }
    return false;
}

std::string_view
TakeLine(std::string_view& text)
{
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
}

std::string_view
Trim(std::string_view text)
{
    const auto plain = [](char c) { return c > ' ' && c <= '~'; };
    for (size_t before = 0;
         !text.empty() && text.size() != before && !(plain(text.front()) && plain(text.back()));)
    {
        before = text.size();
        for (const auto space :
             {" "sv, "\t"sv, "\n"sv, "\f"sv, "\u00a0"sv, "\u200b"sv, "\u202f"sv, "\ufeff"sv})
        {
            text.remove_prefix(boost::starts_with(text, space) ? space.size() : 0);
            text.remove_suffix(boost::ends_with(text, space) ? space.size() : 0);
        }
    }
    return text;
}

std::string
Excerpt(std::string_view text)
{
    size_t end = std::min<size_t>(text.size(), 60);
    while (end > 0 && end < text.size() && (text[end] & 0xc0) == 0x80)
    {
        --end;
    }
    std::string shown(text.substr(0, end));
    std::replace_if(shown.begin(), shown.end(), boost::is_from_range('\0', '\x1f'), ' ');
    return '\'' + shown + (end < text.size() ? "...'" : "'");
}

} // namespace ns3::overlay
