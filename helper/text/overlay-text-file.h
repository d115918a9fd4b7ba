// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TEXT_FILE_H
#define OVERLAY_TEXT_FILE_H

#include "ns3/overlay-error.h"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ns3::overlay
{

constexpr size_t MAX_FILE_BYTES = size_t{1} << 30;
/** Lower, as a small file must not be able to fill the memory. */
constexpr size_t MAX_UNPACKED_BYTES = size_t{256} << 20;
/** The parsers of XML and JSON recurse, and their trees take many times the memory of the text. */
constexpr size_t MAX_NESTING = 100;
constexpr size_t MAX_TREE_BYTES = size_t{128} << 20;

/** A user's file as UTF-8 text with "\n" line ends, however it was saved. */
class TextFile
{
  public:
    /**
     * \param encoding of a file that has no byte-order mark; by default UTF-8
     * \param own the encoding that this kind of file has. It comes first, as that of an XML
     *            declaration does, since the user may have named the other for another file.
     * \throws Error if the file is missing, too large or not text
     */
    explicit TextFile(std::string path, const std::string& encoding = "", std::string own = "");

    /**
     * Opens a file of any length, of which Text() holds only some whole lines at a time.
     * \param partBytes about so many, and the most that a line may have
     */
    static TextFile OpenInParts(std::string path,
                                const std::string& encoding,
                                size_t partBytes = size_t{8} << 20);

    /** Replaces the text by the lines that follow it, or returns false if there are none. */
    bool NextPart();

    const std::string& Path() const
    {
        return m_path;
    }

    std::string_view Text() const
    {
        return m_text;
    }

    /**
     * If the text has a table in Markdown, leaves only its cells, with '|' between them. Lines keep
     * their numbers. Fails if there are several.
     */
    void UnwrapMarkdown();

    /** Takes --decimalMark, for numbers such as "1,234": "point", "comma", or "" if not given. */
    void SetDecimalMark(const std::string& mark)
    {
        m_decimalMark = mark;
    }

    const std::string& DecimalMark() const
    {
        return m_decimalMark;
    }

    /** The number of the last line that is not blank. Lines count from 1. */
    size_t LastLine() const;

    /** Throws the Error "PATH:LINE: cause". */
    template <class... Parts>
    [[noreturn]] void Fail(size_t line, const Parts&... cause) const
    {
        throw Error(Concat(m_path, ':', line, ": ", cause...));
    }

    /** Fails if there are more of some things than allowed. */
    void Limit(size_t line, uint64_t count, uint64_t most, const char* things) const
    {
        if (count > most)
        {
            Fail(line, "more than the limit of ", most, ' ', things);
        }
    }

  private:
    class Source;

    TextFile() = default;
    /** Turns the bytes of the whole file, or of its next part, into text. */
    void Decode(const std::string& given, std::string own);

    std::string m_path;
    std::string m_text;
    std::string m_decimalMark;
    std::string m_encoding;           //!< as given, and then as found
    bool m_atStart{true};             //!< nothing has been decoded yet
    std::shared_ptr<Source> m_source; //!< while more parts may follow
    size_t m_partBytes{0};
    size_t m_linesBefore{0}; //!< in the earlier parts
    std::string m_cutLetter; //!< at the end of the last part, as bytes
    std::string m_cutLine;   //!< likewise, as UTF-8
};

/** \throws Error unless this system can read the encoding */
void CheckEncoding(const std::string& encoding);

/** Hands out a file's lines, trimmed, except blank ones and those that start with '#'. */
class LineReader
{
  public:
    explicit LineReader(const TextFile& file)
        : m_rest(file.Text())
    {
    }

    explicit LineReader(TextFile&&) = delete;

    /** Moves to the next line, or returns false at the end. */
    bool Next();

    /** At the end, moves to the first line of the file's next part, if there is one. */
    bool Resume(TextFile& file);

    std::string_view Text() const
    {
        return m_text;
    }

    size_t Line() const
    {
        return m_line;
    }

  private:
    std::string_view m_rest;
    std::string_view m_text;
    size_t m_line{0};
};

/** Removes the first line from a text, and returns it without its end. */
std::string_view TakeLine(std::string_view& text);
/** Removes the white space around a text, including no-break and zero-width spaces. */
std::string_view Trim(std::string_view text);
/** A user's text in quotes, made short enough for a message of one line. */
std::string Excerpt(std::string_view text);

} // namespace ns3::overlay

#endif // OVERLAY_TEXT_FILE_H
