// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-text-file.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iconv.h>
#include <memory>
#include <zlib.h>

namespace ns3::overlay
{

namespace
{

using namespace std::string_view_literals;

/** How much of a file's start decides whether it is text. */
constexpr size_t PROBE_BYTES = 4096;

bool
StartsWith(std::string_view text, std::string_view start)
{
    return text.substr(0, start.size()) == start;
}

bool
IsControl(unsigned char c)
{
    return c < ' ' && (c < '\t' || c > '\r');
}

size_t
LineAfter(std::string_view text)
{
    return std::count(text.begin(), text.end(), '\n') + 1;
}

std::string
ReadBytes(const std::string& path)
{
    std::error_code error;
    Require(!std::filesystem::is_directory(path, error), path, ": is a directory, not a file");
    std::ifstream in(path, std::ios::binary);
    if (!in)
    {
        throw Error(Concat(path, ": cannot be opened: ", std::strerror(errno)));
    }
    const auto checkSize = [&](uintmax_t size) {
        Require(size <= MAX_FILE_BYTES, path, ": is larger than the limit of 1 GiB");
    };
    std::string bytes;
    // A pipe has no size.
    if (const auto size = std::filesystem::file_size(path, error); !error)
    {
        checkSize(size);
        bytes.reserve(size);
    }
    char block[1 << 16];
    while (in.read(block, sizeof block).gcount() > 0)
    {
        checkSize(bytes.size() + in.gcount());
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
    for (char block[1 << 16]; status == Z_OK;)
    {
        stream.next_out = reinterpret_cast<Bytef*>(block);
        stream.avail_out = sizeof block;
        status = inflate(&stream, Z_NO_FLUSH);
        const size_t size = sizeof block - stream.avail_out;
        Require(text.size() + size <= MAX_UNPACKED_BYTES,
                path,
                ": unpacks to more than the limit of 256 MiB; unpack it first");
        text.append(block, size);
        status =
            status == Z_STREAM_END && stream.avail_in > padding ? inflateReset(&stream) : status;
    }
    Require(status == Z_STREAM_END, path, ": the gzip data is damaged or truncated");
    return text;
}

/** \return the text in UTF-8 up to the first bad byte, and whether there was none */
std::pair<std::string, bool>
ToUtf8(std::string& bytes, const std::string& encoding)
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
    // A last call without input gives up a letter that was waiting for its accent.
    for (bool last = false; !last;)
    {
        char block[1 << 16];
        char* out = block;
        size_t room = sizeof block;
        last = left == 0;
        const bool bad = iconv(converter, last ? nullptr : &in, &left, &out, &room) == SIZE_MAX &&
                         errno != E2BIG;
        text.append(block, out);
        if (bad)
        {
            return {std::move(text), false};
        }
    }
    return {std::move(text), true};
}

/** The encoding that a byte-order mark shows, or "". */
std::string
MarkedEncoding(std::string_view bytes)
{
    for (const auto& [mark, name] : {std::pair{"\xef\xbb\xbf"sv, "UTF-8"},
                                     {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                     {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                     {"\xff\xfe"sv, "UTF-16LE"},
                                     {"\xfe\xff"sv, "UTF-16BE"}})
    {
        if (StartsWith(bytes, mark))
        {
            return name;
        }
    }
    return "";
}

/** The encoding that an XML declaration names, or "". */
std::string
DeclaredEncoding(std::string_view bytes)
{
    bytes = Trim(bytes.substr(0, std::min(bytes.find("?>"), PROBE_BYTES)));
    const size_t start = bytes.find_first_of("\"'", bytes.find("encoding")) + 1;
    const std::string name(bytes.substr(start, bytes.find_first_of("\"'/", start) - start));
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    return !StartsWith(bytes, "<?xml") || start == 0 ? ""
           : boost::istarts_with(name, "utf")        ? "UTF-8"
                                                     : name;
}

void
RefusePacked(const std::string& path, std::string_view bytes)
{
    for (const auto& [magic, what] :
         {std::pair{"\x1f\x8b"sv, "compressed with gzip twice; unpack it first"},
          {"BZh91AY", "compressed with bzip2; unpack it first"},
          {"\3757zXZ", "compressed with xz; unpack it first"},
          {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
          {"PK\3\4", "a zip archive or a spreadsheet; unpack it or save it as CSV"},
          {"\xd0\xcf\x11\xe0", "an Office document; save it as CSV"}})
    {
        Require(!StartsWith(bytes, magic), path, ": is ", what);
    }
}

void
UnifyLineEnds(std::string& text)
{
    size_t out = std::min(text.find('\r'), text.size());
    for (size_t in = out; in < text.size(); ++in)
    {
        // "\r\r\n" is what Windows makes of a program's own "\r\n".
        if (text.compare(in, 2, "\r\n") != 0 && text.compare(in, 3, "\r\r\n") != 0)
        {
            text[out++] = text[in] == '\r' ? '\n' : text[in];
        }
    }
    text.resize(out);
}

} // namespace

TextFile::TextFile(std::string path, const std::string& encoding, std::string own)
    : m_path(std::move(path)),
      m_text(ReadBytes(m_path))
{
    if (StartsWith(m_text, "\x1f\x8b"))
    {
        m_text = Gunzip(m_path, m_text);
    }
    RefusePacked(m_path, m_text);
    Decode(encoding, std::move(own));
    UnifyLineEnds(m_text);
    if (StartsWith(m_text, "\xef\xbb\xbf"))
    {
        m_text.erase(0, 3);
    }
    if (!m_text.empty() && m_text.back() == '\x1a') // DOS's end of file
    {
        m_text.pop_back();
    }
}

size_t
TextFile::LastLine() const
{
    return LineAfter(Text().substr(0, m_text.find_last_not_of(" \t\n") + 1));
}

void
TextFile::Decode(const std::string& given, std::string own)
{
    const std::string marked = MarkedEncoding(m_text);
    own = !marked.empty() ? marked : own.empty() ? DeclaredEncoding(m_text) : own;
    const std::string encoding = !own.empty() ? own : given.empty() ? "UTF-8" : given;
    auto [text, valid] = ToUtf8(m_text, encoding);
    const auto start = std::string_view(text).substr(0, PROBE_BYTES);
    const size_t controls = std::count_if(start.begin(), start.end(), IsControl);
    const bool binary = controls > 1 + start.size() / 50;
    if (valid && !binary)
    {
        m_text = std::move(text);
        return;
    }
    if (marked.empty() && !given.empty() && encoding != given)
    {
        return Decode(given, given);
    }
    text.resize(binary ? std::find_if(start.begin(), start.end(), IsControl) - start.begin()
                       : text.size());
    UnifyLineEnds(text);
    Fail(LineAfter(text),
         binary ? "binary data, not " : "not valid ",
         Excerpt(encoding),
         marked.empty() ? " text; give the file's encoding with --encoding, such as windows-1252, "
                          "windows-1250, gbk or utf-16le"
                        : " text, although the file is marked as such; is it damaged?");
}

void
CheckEncoding(const std::string& encoding)
{
    // After a slash, iconv takes orders to drop or replace what it cannot read.
    std::string none;
    Require(encoding.find('/') == std::string::npos && ToUtf8(none, encoding).second,
            "this system does not know the encoding ",
            Excerpt(encoding),
            "; iconv -l lists those that it does");
}

LineReader::LineReader(const TextFile& file)
    : m_rest(file.Text())
{
}

bool
LineReader::Next()
{
    while (!m_rest.empty())
    {
        const size_t end = std::min(m_rest.find('\n'), m_rest.size() - 1) + 1;
        m_text = Trim(m_rest.substr(0, end));
        m_rest.remove_prefix(end);
        ++m_line;
        if (!m_text.empty() && m_text[0] != '#')
        {
            return true;
        }
    }
    return false;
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
            if (StartsWith(text, space))
            {
                text.remove_prefix(space.size());
            }
            if (text.size() >= space.size() && text.substr(text.size() - space.size()) == space)
            {
                text.remove_suffix(space.size());
            }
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
    std::replace_if(
        shown.begin(),
        shown.end(),
        [](unsigned char c) { return c < ' '; },
        ' ');
    return Concat('\'', shown, end < text.size() ? "...'" : "'");
}

} // namespace ns3::overlay
