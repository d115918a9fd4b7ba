// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-churn-table.h"
#include "overlay-number.h"

#include "ns3/overlay-algorithm.h"

#include <boost/algorithm/string.hpp>

namespace ns3::overlay
{

std::string
ToEventCode(const std::string& cell)
{
    if (const auto number = ParseNumber(cell))
    {
        const bool whole = *number == std::floor(*number) && std::abs(*number) < 0x1p53;
        return whole ? std::to_string(static_cast<int64_t>(*number)) : cell;
    }
    const std::string code = FoldName(cell);
    return code == "true" || code == "yes" ? "1" : code == "false" || code == "no" ? "0" : code;
}

std::optional<ChurnTrace::Kind>
KindOfEvent(const std::string& word)
{
    static const std::map<ChurnTrace::Kind, Words> events{
        {ChurnTrace::JOIN,
         WordsOf("join joined recover recovered recovery up online on add added start started "
                 "arrive arrival connect connected available alive boot repair repaired "
                 "restore restored login ready running healthy")},
        {ChurnTrace::CRASH,
         WordsOf("crash crashed fail failed failure fault down offline off remove removed stop "
                 "stopped end disconnect disconnected unavailable unreachable dead die kill killed "
                 "preempt preempted notready")},
        {ChurnTrace::PAUSE, WordsOf("pause paused suspend suspended")},
        {ChurnTrace::RESUME, WordsOf("resume resumed unpause unpaused")},
        {ChurnTrace::LEAVE, WordsOf("leave left depart departure quit exit logout shutdown")}};
    if (IsRestart(word))
    {
        return ChurnTrace::JOIN;
    }
    const auto it = FindIf(events, [&word](const auto& each) { return Has(each.second, word); });
    return it == events.end() ? std::nullopt : std::optional(it->first);
}

bool
IsRestart(const std::string& word)
{
    static const Words restarts = WordsOf("restart restarted reboot rebooted");
    return Has(restarts, word);
}

bool
IsIgnoredEvent(const std::string& word)
{
    static const Words ignored =
        WordsOf("ignore update updated modify modified heartbeat keepalive ping info");
    return Has(ignored, word);
}

EventCodes::EventCodes(const FileColumn& column)
{
    // In a name, the words follow their codes, or else stand before them: "state [up=U, down=D]".
    const auto isCode = [](auto& word) {
        return word.size() == 1 || boost::all(word, boost::is_digit());
    };
    Words words = WordsOf(column.name);
    EraseIf(words, [](auto& word) { return Has(WordsOf("peer node host machine is"), word); });
    bool clear = true;
    for (auto it = FindIf(words, isCode), next = it; it != words.end(); it = next)
    {
        next = std::find_if(it + 1, words.end(), isCode);
        const bool before = isCode(words.back()) && it != words.begin();
        const std::string word = before ? it[-1] : boost::join(Words(it + 1, next), "");
        clear = clear && !isCode(word) && m_words.emplace(ToEventCode(*it), word).second;
    }
    m_words = clear ? m_words : decltype(m_words)();
    // A role of up or down says what 1 is, and so can a name. Then 0 is the opposite.
    const bool stated = column.role == "up" || column.role == "down";
    if (stated)
    {
        m_words["1"] = column.role;
    }
    if (const auto one = KindOfEvent(Decode("1")); one && (stated || m_words.size() == 1))
    {
        m_words["0"] = one == ChurnTrace::JOIN ? "down" : "up";
    }
    for (const std::string& item : boost::split(words, column.unit, boost::is_any_of("/")))
    {
        if (const size_t sign = item.rfind('='); sign != std::string::npos)
        {
            m_words[ToEventCode(item.substr(0, sign))] = FoldName(item.substr(sign + 1));
        }
    }
}

std::string
EventCodes::Decode(const std::string& cell) const
{
    const auto it = m_words.empty() ? m_words.end() : m_words.find(ToEventCode(cell));
    return it == m_words.end() ? FoldName(cell) : it->second;
}

} // namespace ns3::overlay
