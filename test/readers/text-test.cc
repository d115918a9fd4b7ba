// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-csv-reader.h"
#include "overlay-json.h"
#include "overlay-spelling.h"
#include "scratch-file.h"
#include "simulation.h"

#include <filesystem>

namespace ns3::overlay
{

namespace
{

using namespace std::string_literals;
using Strings = std::vector<std::string>;

std::string
Decoded(const std::string& bytes)
{
    return std::string(TextFile(ScratchFile(bytes).path).Text());
}

void
Open(const std::string& path)
{
    const TextFile file(path);
}

template <class Text>
std::string
RawBytes(const Text& text, bool bigEndian)
{
    std::string bytes;
    for (const auto unit : text)
    {
        for (size_t i = 0; i < sizeof unit; ++i)
        {
            bytes += static_cast<char>(unit >> (8 * (bigEndian ? sizeof unit - 1 - i : i)));
        }
    }
    return bytes;
}

/** The columns "name" and "value" of each row. */
Strings
ReadRows(const std::string& path)
{
    const TextFile file(path);
    CsvReader csv(file);
    const size_t name = csv.Column("name");
    const size_t value = csv.Column("value");
    Strings rows;
    while (csv.Next())
    {
        rows.push_back(Concat(csv.Cell(name), '=', csv.Number(value)));
    }
    return rows;
}

Strings
Rows(const std::string& text)
{
    return ReadRows(ScratchFile(text).path);
}

} // namespace

TEST(TextFile, DecodesUnicodeByItsMarkOrByName)
{
    const std::string text = "from Zürich to 𝄞\n";
    EXPECT_EQ(Decoded("\xef\xbb\xbf" + text), text);
    for (const bool big : {false, true})
    {
        EXPECT_EQ(Decoded(RawBytes(u"\ufefffrom Zürich to 𝄞\r\n"s, big)), text);
        const ScratchFile unmarked(RawBytes(u"from Zürich to 𝄞\n"s, big));
        EXPECT_CONTAINS(unmarked.Failure(Open), "--encoding");
        EXPECT_EQ(TextFile(unmarked.path, big ? "utf-16be" : "utf-16le").Text(), text);
        EXPECT_EQ(Decoded(RawBytes(U"\ufefffrom Zürich to 𝄞\n"s, big)), text);
    }
}

TEST(TextFile, ReadsOtherCodePagesOnlyWhenTold)
{
    for (const auto& [encoding, bytes, word] :
         {std::tuple{"windows-1251", "\xcc\xee\xf1\xea\xe2\xe0", "Москва"},
          {"windows-1252", "Z\xfcrich \x80", "Zürich €"},
          {"windows-1250", "\xa3\xf3\x64\x9f", "Łódź"},
          {"gbk", "\xb1\xb1\xbe\xa9", "北京"},
          {"cp932", "\x93\x8c\x8b\x9e", "東京"},
          {"euc-kr", "\xbc\xad\xbf\xef", "서울"}})
    {
        const ScratchFile file(Concat("city\r", bytes, '\r'));
        EXPECT_EQ(TextFile(file.path, encoding).Text(), Concat("city\n", word, '\n'));
        EXPECT_EQ(file.Failure(Open).substr(0, 3), ":2:");
        EXPECT_CONTAINS(file.Failure(Open), "--encoding");
    }
    EXPECT_CONTAINS(ScratchFile("Zürich\nLi\xe8ge").Failure(Open), ":2: not valid 'UTF-8'");
    EXPECT_CONTAINS(
        ScratchFile("a\n\xb1\n").Failure([](const std::string& path) { TextFile(path, "gbk"); }),
        ":2: not valid 'gbk' text");
}

TEST(TextFile, TakesWhatTheFileSaysBeforeWhatTheUserSays)
{
    const auto read = [](const std::string& bytes, const char* own = "") {
        return std::string(TextFile(ScratchFile(bytes).path, "windows-1252", own).Text());
    };
    EXPECT_EQ(read("é"), "Ã©");
    EXPECT_EQ(read("\ufeffé"), "é");
    EXPECT_EQ(read("é", "UTF-8"), "é");
    EXPECT_EQ(read("\xe9", "UTF-8"), "é");
    for (const auto& [name, bytes, letter] : {std::tuple{"windows-1250", "\xa3", "Ł"},
                                              {"utf-8", "Ł", "Ł"},
                                              {"utf-16", "Ł", "Ł"},
                                              {"utf-8", "\xa3", "£"},
                                              {"klingon", "\xa3", "£"}})
    {
        const std::string head = Concat("<?xml version='1.0' encoding='", name, "'?>");
        EXPECT_EQ(read(head + bytes), head + letter);
    }
}

TEST(TextFile, UnpacksGzipAndSeesAnyCutOrDamage)
{
    // "a,1\n" under the name "t".
    const std::string packed =
        "\x1f\x8b\x08\x08\0\0\0\0\2\xfft\0\x4b\xd4\x31\xe4\x02\x00\x52\x1e\x01\xb5\x04\x00\x00\x00"s;
    EXPECT_EQ(Decoded(packed), "a,1\n");
    EXPECT_EQ(Decoded(packed + packed + '\0'), "a,1\na,1\n");
    const std::string empty = "\x1f\x8b\x08\0\0\0\0\0\0\3\3\0\0\0\0\0\0\0\0\0"s;
    EXPECT_EQ(Decoded(empty + packed + empty), "a,1\n");
    EXPECT_NE(ScratchFile(packed + "b,2\n").Failure(Open), "no error");
    EXPECT_CONTAINS(ErrorOf([&] { TextFile::OpenInParts(ScratchFile(packed + "b,2\n").path, ""); }),
                    "damaged");
    for (size_t i = 2; i < packed.size(); ++i)
    {
        EXPECT_NE(ScratchFile(packed.substr(0, i)).Failure(Open), "no error") << i;
        std::string damaged = packed;
        damaged[i] ^= 1;
        EXPECT_TRUE(ScratchFile(damaged).Failure(Open) != "no error" || Decoded(damaged) == "a,1\n")
            << i;
    }
}

TEST(TextFile, UnifiesLineEnds)
{
    EXPECT_EQ(Decoded("a\r\nb\rc\r\r\nd\n\r\re\x1a"), "a\nb\nc\nd\n\n\ne");
}

TEST(TextFile, NamesWhatIsNotText)
{
    EXPECT_EQ(ScratchFile("\x1f\x8b\x08").Failure(Open), ": the gzip data is damaged or truncated");
    EXPECT_CONTAINS(ScratchFile("\177ELF\2\1\1\0\0\0\0\0"s).Failure(Open), ":1: binary data");
    EXPECT_CONTAINS(ScratchFile("\xff\xfex\0\n\0y"s).Failure(Open), ":2: not valid 'UTF-16LE'");
    const ScratchFile file("");
    std::filesystem::resize_file(file.path, MAX_FILE_BYTES + 1);
    EXPECT_EQ(file.Failure(Open), ": is larger than the limit of 1 GiB");
    std::filesystem::remove(file.path);
    EXPECT_EQ(file.Failure(Open), ": cannot be opened: No such file or directory");
    std::filesystem::create_directory(file.path);
    EXPECT_EQ(file.Failure(Open), ": is a directory, not a file");
}

TEST(TextFile, DoesNotChooseAmongTablesInMarkdown)
{
    EXPECT_CONTAINS(ScratchFile("|a|b|\n|--|--|\n|1|2|\n\n|c|d|\n|--|--|\n|3|4|\n")
                        .Failure([](const std::string& path) { TextFile(path).UnwrapMarkdown(); }),
                    ":5: a second table");
}

TEST(JsonReader, KeepsKindsDigitsOrderAndLines)
{
    const TextFile file(ScratchFile("{\"z\": \"1.10\", /* so */ \"a\":\n[1.10, NaN, -Infinity,\n"
                                    "123456789012345678901234567890, true, null, 1E+2,]}")
                            .path);
    const Json value = JsonReader{file}.Read();
    EXPECT_EQ(value.members.at(0).kind, Json::STRING);
    Strings seen;
    for (const Json& each : value["a"].members)
    {
        seen.push_back(Concat(each.line, "-bns"[each.kind], each.text));
    }
    EXPECT_EQ(seen,
              (Strings{"2n1.10",
                       "2-",
                       "2n-Infinity",
                       "3n123456789012345678901234567890",
                       "3btrue",
                       "3-",
                       "3n1E+2"}));
    const TextFile deep(ScratchFile(std::string(100000, '[')).path);
    EXPECT_CONTAINS(ErrorOf([&] { JsonReader{deep}.Read(); }), ":1: values nest deeper");
}

TEST(LineReader, SkipsBlankLinesAndComments)
{
    const TextFile file(ScratchFile("# note\n\n \u00a0one two \n\t\nthree").path);
    Strings seen;
    for (LineReader lines(file); lines.Next();)
    {
        seen.push_back(Concat(lines.Line(), ':', lines.Text()));
    }
    EXPECT_EQ(seen, (Strings{"3:one two", "5:three"}));
}

TEST(Spelling, GivesThePlainNumber)
{
    for (const auto& [text, plain] : {std::pair{"1,5 ms", "1.5 ms"},
                                      {"0,125", "0.125"},
                                      {"1.234,5", "1234.5"},
                                      {"1,234.5", "1234.5"},
                                      {"1,234,567", "1234567"},
                                      {"1 234,5", "1234.5"},
                                      {"1'234", "1234"},
                                      {"\u22122,5E-3", "-2.5E-3"},
                                      {"1,2,3", "1,2,3"},
                                      {"192.168.100.200", "192.168.100.200"}})
    {
        EXPECT_EQ(Spelling(text).text, plain);
    }
}

TEST(CsvReader, ReadsEveryFormOfATableAlike)
{
    for (const char* text :
         {"name,value\nx,1.5\ny,2\n",
          "name;value\nx;1,5\ny;2",
          "name\tvalue\nx\t1,5\ny\t2\n",
          "name | value\nx | 1.5\ny | 2\n",
          "sep=:\nname:value\nx:1.5\ny:2\n",
          "\"name\",\"value\"\n\"x\",\"1,5\"\n \"y\" ,2\n",
          "Values of 2024\nname,value\nx,1.5\ny,2\n",
          "Values,\n,\nname,value\nx,1.5\n,\n\ny,2\n,\n",
          "Values, final\n\nname,value\nx,1.5\ny,2\n",
          "# name,value\nx,1.5\n# a remark, in passing\ny,2\n",
          "## name,value\nx,1.5\ny,2\n",
          "name,value\n,GHz\nx,1.5\ny,2\n",
          "name,value\n,-\nx,1.5\ny,2\n",
          "```\n// two\n{\"name\":\"x\",\"value\":1.5}\n{\"name\":\"y\",\"value\":2}\n```\n",
          "name,value\n[-],[cores]\nx,1.5\ny,2\n",
          "name,value\nx,1.5\ny,2\nTotal,3.5\nAverage,1.75\n",
          ("{\"name\": \"x\", \"value\": 1.5}\n\n{\"value\": 2, \"n\\u0061me\": \"y\", \"more\": "
           "[\"]\"]}"),
          "[\n {\"name\": \"x\",\n  \"value\": 1.5},\n {\"name\": \"y\", \"value\": 2}\n]\n",
          R"([{"name": "x", "value": 1.5,}, {"name": "y", "value": 2},])",
          "Details,,Values\nkind,name,value\np,x,1.5\nq,y,2\n",
          "name,value,,\nx,1.5,,\ny,2,,\n",
          " VALUE , Name \n 1.5 , x\u00a0\n2,y\n",
          ",name,value\n0,x,1.5\n1,y,2\n",
          "```csv\nname,value\nx,1.5\nname,value\ny,2\n```\n"})
    {
        SCOPED_TRACE(text);
        EXPECT_EQ(Rows(text), (Strings{"x=1.5", "y=2"}));
    }
}

TEST(CsvReader, CountsLinesInsideQuotes)
{
    const TextFile file(ScratchFile("a,b\n\"say \"\"hi\"\",\nthen go\",1\n\n\"\",2\n").path);
    CsvReader csv(file);
    ASSERT_TRUE(csv.Next());
    EXPECT_EQ(csv.Cell(0), "say \"hi\",\nthen go");
    EXPECT_EQ(csv.Line(), 2U);
    ASSERT_TRUE(csv.Next());
    EXPECT_EQ(csv.Cell(0), "");
    EXPECT_EQ(csv.Whole(1), 2U);
    EXPECT_EQ(csv.Line(), 5U);
    EXPECT_FALSE(csv.Next());
}

TEST(CsvReader, ReadsASingleColumn)
{
    const TextFile file(ScratchFile("Readings\n\nCPU load\n1,5\n2,25\n").path);
    CsvReader csv(file);
    EXPECT_EQ(csv.Header(), Strings{"CPU load"});
    EXPECT_EQ(csv.Column("cpu_load"), 0U);
    ASSERT_TRUE(csv.Next());
    EXPECT_EQ(csv.Number(0), 1.5);
}

TEST(CsvReader, SettlesThreeDigitsAfterACommaFromTheOtherRows)
{
    EXPECT_EQ(Rows("name;value\nx;1,234\ny;0,5\n"), (Strings{"x=1.234", "y=0.5"}));
    EXPECT_EQ(Rows("name,value\nx,\"1,234\"\ny,0.5\n"), (Strings{"x=1234", "y=0.5"}));
    EXPECT_EQ(Rows("name,value\nx,1.234\n"), Strings{"x=1.234"});
    EXPECT_EQ(Rows("name;value\nx;0,5\ny;1.234\n"), (Strings{"x=0.5", "y=1234"}));
    EXPECT_EQ(Rows("name;value;w\nx;1.234;0.5\n"), Strings{"x=1.234"});
}

TEST(CsvReader, NamesTheLineAndTheCause)
{
    for (const auto& [text, start] :
         {std::pair<std::string, std::string>{"", ":1: the file is empty"},
          {"1,2\n3,4\n", ":1: no column is named 'name'; the header has 'column1'"},
          {"name,size\nx,1\n", ":1: no column is named 'value'; the header has 'name', 'size'"},
          {"name,value,value\nx,1,2\n", ":1: two columns are named 'value'"},
          {"name,value\nx,1\ny", ":3: the row has 1 of 2 values; is the file truncated?"},
          {"name,value\nx,1,5\ny,2,5\n", ":2: the row has 3 values instead of 2"},
          {"name,value\nx,1\n\"y,2\n", ":3: a quote is never closed"},
          {"name,value\nx,1\n\"y\"z,2\n", ":3: text follows a closing quote"},
          {"name,value\nx,1\ny\0,2\n"s, ":3: a cell holds a zero byte"},
          {"{\"name\": \"x\", \"value\": 1}\n{\"name\": \"y\"",
           ":2: the JSON is truncated or not well formed"},
          {"[{\"name\": \"x\", \"value\": 1}", ":1: expected ']' in JSON"},
          {"{\"name\": \"\\ud800\"}", ":1: the JSON is truncated or not well formed"},
          {"{\"name\": 1, \"name\": 2}", ":1: the object has two members named 'name'"},
          {"{\"rows\": [{\"name\": \"x\"}]}", ":1: this JSON is no table"},
          {"name,value\nx,many\n", ":2: 'many' in column 2 is not a number"},
          {"name;value\nx;1,234\n", ":2: '1,234' can mean '1.234' or '1234'"},
          {"name;value\nx;5\ny;1.234\n", ":3: '1.234' can mean '1.234' or '1234'"}})
    {
        EXPECT_EQ(ScratchFile(text).Failure(ReadRows).substr(0, start.size()), start);
    }
}

TEST(CsvReader, ReadsManyAmbiguousRowsInLinearTime)
{
    std::string text = "name;value\n";
    for (int i = 0; i < 100000; ++i)
    {
        text += "x;1,234\n";
    }
    const Strings rows = Rows(text + "y;0,5\n");
    ASSERT_EQ(rows.size(), 100001U);
    EXPECT_EQ(rows[99999], "x=1.234");
}

} // namespace ns3::overlay
