// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-events.h"

#include "overlay-number.h"
#include "overlay-spelling.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

namespace
{

const std::map<ChurnTrace::Kind, Columns::Words> EVENTS{
    {ChurnTrace::JOIN,
     WordsOf("join joined recover recovered recovery up online on add added start started arrive "
             "arrival connect connected available alive boot restart repair repaired restore "
             "restored login ready running healthy")},
    {ChurnTrace::CRASH,
     WordsOf("crash crashed fail failed failure fault down offline off remove removed stop stopped "
             "end disconnect disconnected unavailable unreachable dead die kill killed preempt "
             "preempted notready")},
    {ChurnTrace::LEAVE, WordsOf("leave left depart departure quit exit logout shutdown")}};

const Columns::Words IGNORED_EVENTS =
    WordsOf("ignore update updated modify modified heartbeat keepalive ping info");

/** The codes in a name such as "type (0-ADD 1-REMOVE)" or "state [up=U, down=D]", if it has any. */
std::map<std::string, std::string>
FindCodes(const std::string& name)
{
    const auto isCode = [](const std::string& word) {
        return word.size() == 1 || boost::all(word, boost::is_digit());
    };
    Columns::Words words = WordsOf(name);
    EraseIf(words,
            [](const auto& word) { return Has(WordsOf("peer node host machine is"), word); });
    std::map<std::string, std::string> codes;
    for (auto it = FindIf(words, isCode); it != words.end();)
    {
        const auto next = std::find_if(it + 1, words.end(), isCode);
        const bool after = isCode(words.back()) && it != words.begin();
        const std::string word = after ? it[-1] : boost::join(Columns::Words(it + 1, next), "");
        if (word.empty() || isCode(word) || !codes.emplace(ToEventCode(*it), word).second)
        {
            return {};
        }
        it = next;
    }
    return codes;
}

} // namespace

std::string
ToEventCode(const std::string& cell)
{
    if (const auto number = ParseNumber(cell))
    {
        return Concat(*number);
    }
    const std::string code = FoldName(cell);
    return code == "true" || code == "yes" ? "1" : code == "false" || code == "no" ? "0" : code;
}

EventWords::EventWords(const FileColumn& column)
    : m_codes(FindCodes(column.name))
{
    // "1=up" says what 0 is too.
    if (const auto one = KindOf("1"); one && m_codes.size() == 1)
    {
        m_codes["0"] = one == ChurnTrace::JOIN ? "down" : "up";
    }
    if (column.role == "up" || column.role == "down")
    {
        m_codes["1"] = column.role;
        m_codes["0"] = column.role == "up" ? "down" : "up";
    }
    Columns::Words items;
    for (const std::string& item : boost::split(items, column.unit, boost::is_any_of("/")))
    {
        if (const size_t sign = item.rfind('='); sign != std::string::npos)
        {
            m_codes[ToEventCode(item.substr(0, sign))] = FoldName(item.substr(sign + 1));
        }
    }
}

std::optional<ChurnTrace::Kind>
EventWords::KindOf(const std::string& cell) const
{
    const std::string word = Decode(cell);
    const auto it = FindIf(EVENTS, [&word](const auto& each) { return Has(each.second, word); });
    return it == EVENTS.end() ? std::nullopt : std::optional(it->first);
}

bool
EventWords::IsIgnored(const std::string& cell) const
{
    return Has(IGNORED_EVENTS, Decode(cell));
}

std::string
EventWords::Decode(const std::string& cell) const
{
    const auto it = m_codes.find(ToEventCode(cell));
    return it == m_codes.end() ? FoldName(cell) : it->second;
}

} // namespace ns3::overlay
