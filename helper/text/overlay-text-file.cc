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

/** The bytes of a file, unpacked if they are gzip's. Its gzread would ignore what follows those. */
class TextFile::Source
{
  public:
    explicit Source(std::string path)
        : m_path(std::move(path)),
          m_in(m_path, std::ios::binary)
    {
        Require(m_in, m_path, ": cannot be opened: ", std::strerror(errno));
        std::error_code error;
        Require(!std::filesystem::is_directory(m_path, error),
                m_path,
                ": is a directory, not a file");
        inflateInit2(&m_stream, MAX_WBITS + 16); // 16 asks for the header of gzip
        m_packed = HasInput() && std::string_view(m_block, 2) == "\x1f\x8b";
    }

    ~Source()
    {
        inflateEnd(&m_stream);
    }

    bool IsPacked() const
    {
        return m_packed;
    }

    /** Appends to some bytes until there are so many. \return false if the file ends before that */
    bool Read(std::string& bytes, size_t size)
    {
        while (bytes.size() < size && (HasInput() || m_inMember))
        {
            Bytef block[sizeof m_block];
            const auto room = static_cast<uInt>(std::min(sizeof block, size - bytes.size()));
            // Files that were joined are several members, and some programs pad the last with
            // zeros.
            if (!m_packed || (!m_inMember && *m_stream.next_in == 0))
            {
                const uInt taken = m_packed ? 1 : std::min(room, m_stream.avail_in);
                bytes.append(reinterpret_cast<const char*>(m_stream.next_in), m_packed ? 0 : taken);
                m_stream.next_in += taken;
                m_stream.avail_in -= taken;
                continue;
            }
            m_stream.next_out = block;
            m_stream.avail_out = room;
            const int status = inflate(&m_stream, Z_NO_FLUSH);
            m_inMember = status == Z_OK;
            Require(m_inMember || (status == Z_STREAM_END && inflateReset(&m_stream) == Z_OK),
                    m_path,
                    ": the gzip data is damaged or truncated");
            bytes.append(reinterpret_cast<const char*>(block), room - m_stream.avail_out);
        }
        return bytes.size() >= size;
    }

  private:
    bool HasInput()
    {
        if (m_stream.avail_in == 0)
        {
            m_stream.next_in = reinterpret_cast<Bytef*>(m_block);
            m_stream.avail_in = m_in.read(m_block, sizeof m_block).gcount();
            Require(!m_in.bad(), m_path, ": cannot be read");
        }
        return m_stream.avail_in > 0;
    }

    std::string m_path;
    std::ifstream m_in;
    char m_block[1 << 16]{};
    z_stream m_stream{};
    bool m_packed{false};
    bool m_inMember{false};
};

TextFile::TextFile(std::string path, const std::string& encoding, std::string own)
    : m_path(std::move(path))
{
    Source source(m_path);
    std::error_code unsized; // as a pipe is
    const size_t size = std::filesystem::file_size(m_path, unsized);
    Require(unsized || size <= MAX_FILE_BYTES, m_path, ": is larger than the limit of 1 GiB");
    m_text.reserve(unsized ? 0 : size);
    Require(!source.Read(m_text, (source.IsPacked() ? MAX_UNPACKED_BYTES : MAX_FILE_BYTES) + 1),
            m_path,
            source.IsPacked() ? ": unpacks to more than the limit of 256 MiB; unpack it first"
                              : ": is larger than the limit of 1 GiB");
    Decode(encoding, std::move(own));
}

TextFile
TextFile::OpenInParts(std::string path, const std::string& encoding, size_t partBytes)
{
    TextFile file;
    file.m_source = std::make_shared<Source>(path);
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
    m_source = m_source->Read(m_text, m_partBytes) ? m_source : nullptr;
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
