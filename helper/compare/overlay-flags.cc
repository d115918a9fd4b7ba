// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-flags.h"

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"

#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/join.hpp>
#include <iomanip>
#include <iostream>

namespace ns3::overlay
{

constexpr std::string_view BEFORE_UNUSED = "warning: --";
constexpr std::string_view AFTER_UNUSED = " has no effect with ";

/** A campaign manager gives every run each default that --PrintHelp shows. */
static bool
ShowsDefault(const Flag& flag)
{
    return !flag.initial.empty() && !(flag.traits & Flag::ACTS_IF_GIVEN);
}

void
Flags::BeginTopic(const std::string& title)
{
    m_topic = title;
}

Flag&
Flags::Add(const std::string& name, const std::string& help)
{
    Flag& flag = m_flags.emplace_back();
    flag.name = name;
    flag.help = help;
    flag.topic = m_topic;
    return flag;
}

void
Flags::Withdraw(const std::function<bool(const Flag&)>& which, const std::string& why)
{
    for (auto flag = m_flags.begin(); flag != m_flags.end();)
    {
        if (which(*flag))
        {
            m_withdrawn[flag->name] = why;
            flag = m_flags.erase(flag);
        }
        else
        {
            ++flag;
        }
    }
}

bool
Flags::IsWithdrawn(const std::string& name) const
{
    return m_withdrawn.count(name) > 0;
}

void
Flags::SetInitial(const std::string& name, const std::string& text)
{
    for (Flag& flag : m_flags)
    {
        flag.initial = flag.name == name ? text : flag.initial;
    }
}

const Flag&
Flags::operator[](const std::string& name) const
{
    static const Flag none{};
    const auto flag = FindIf(m_flags, [&name](const Flag& each) { return each.name == name; });
    return flag == m_flags.end() ? none : *flag;
}

void
Flags::AddGlossary(const std::string& title,
                   const std::vector<std::string>& terms,
                   const std::function<std::string(const std::string&)>& explain)
{
    m_glossaries += Concat('\n', title, ":\n");
    for (const std::string& term : terms)
    {
        m_glossaries += Concat("  ", std::left, std::setw(21), term, ' ', explain(term), '\n');
    }
}

void
Flags::PrintByTopic() const
{
    std::string topic;
    for (const Flag& flag : m_flags)
    {
        if (flag.topic != topic)
        {
            std::cout << (topic.empty() ? "" : "\n") << flag.topic << ":\n";
            topic = flag.topic;
        }
        std::cout << "  --" << std::left << std::setw(19) << flag.name << ' ' << flag.help
                  << (flag.initial.empty() ? "" : " [" + flag.initial + "]") << '\n';
    }
    std::cout << m_glossaries
              << "\nns-3's own flags work too, such as --RngRun=2, "
                 "--ns3::ArtApplication::LrtLevels=3\nand "
                 "--PrintAttributes=ns3::ArtApplication.\n";
}

void
Flags::PrintAsNs3() const
{
    std::cout << m_program << " [Program Options] [General Arguments]\n\nProgram Options:\n";
    for (const Flag& flag : m_flags)
    {
        // SEM takes a line's last two dashes for its flag, and its last brackets for the default.
        std::string help = boost::erase_all_copy(flag.help, "--");
        std::replace(help.begin(), help.end(), '[', '(');
        std::replace(help.begin(), help.end(), ']', ')');
        std::cout << "    --" << std::left << std::setw(20) << flag.name + ':' << ' ' << help
                  << (ShowsDefault(flag)     ? " [" + flag.initial + "]"
                      : flag.initial.empty() ? ""
                                             : " (usually " + flag.initial + ")")
                  << '\n';
    }
    std::ostringstream general;
    CommandLine().PrintHelp(general);
    std::cout << '\n' << general.str().substr(general.str().rfind("General Arguments:"));
}

std::optional<std::vector<Flags::Setting>>
Flags::Read(const std::vector<std::string>& arguments)
{
    std::vector<Setting> settings;
    for (const std::string& argument : arguments)
    {
        if (argument == "--help" || argument == "-h" || argument == "--PrintHelp")
        {
            argument == "--PrintHelp" ? PrintAsNs3() : PrintByTopic();
            return std::nullopt;
        }
        if (argument.rfind("--Print", 0) == 0)
        {
            // These show the values that the flags before them have set.
            for (const Setting& setting : settings)
            {
                Give(setting.name, setting.text, setting.shown);
            }
            CommandLine().Parse({"", argument});
        }
        Require(argument.rfind("--", 0) == 0,
                "unexpected argument '",
                argument,
                "'; flags are written --name=value");
        const size_t equals = std::min(argument.find('='), argument.size());
        const std::string name = argument.substr(2, equals - 2);
        const std::string text = argument.substr(std::min(equals + 1, argument.size()));
        const Flag& flag = (*this)[name];
        // This is what SEM passes for a flag whose default it has not been shown.
        if (text != "None" || !flag.parser || ShowsDefault(flag))
        {
            if ((flag.traits & Flag::LIST) &&
                !AnyOf(settings, [&name](const Setting& each) { return each.name == name; }))
            {
                settings.push_back({name, Flag::EMPTY_LIST, argument});
            }
            settings.push_back({name, text, argument});
        }
    }
    return settings;
}

void
Flags::Give(const std::string& name, const std::string& text, const std::string& shown)
{
    std::string whole = text;
    if (((*this)[name].traits & Flag::LIST) && IsGiven(name))
    {
        const std::vector<std::string> items = Flag::SplitList(m_given[name] + '/' + text);
        whole = items.empty() ? Flag::EMPTY_LIST : boost::join(items, "/");
    }
    try
    {
        Apply(name, whole);
    }
    catch (const Error& error)
    {
        throw Error(shown + ": " + error.what());
    }
    m_given[name] = whole;
    Erase(m_order, name);
    m_order.push_back(name);
}

void
Flags::Apply(const std::string& name, const std::string& text)
{
    if (const Flag& flag = (*this)[name]; flag.parser)
    {
        flag.parser(text);
    }
    else if (IsWithdrawn(name))
    {
        throw Error(m_withdrawn.at(name));
    }
    else if (name.find("::") != std::string::npos)
    {
        SetAttributeDefault(name, text);
    }
    else
    {
        if (name == "RngRun")
        {
            ParseCount(text, 0, INT64_MAX);
        }
        if (name == "RngSeed")
        {
            ParseCount(text, 1, INT32_MAX);
        }
        Require(Config::SetGlobalFailSafe(name, StringValue(text)), "unknown flag; see --help");
    }
}

void
Flags::Finish()
{
    for (const Flag& flag : m_flags)
    {
        for (const std::string& attribute : flag.sameAs)
        {
            if (IsGiven(attribute))
            {
                Require(!IsGiven(flag.name) || m_given[flag.name] == m_given[attribute],
                        "--" + attribute,
                        " means the same as --" + flag.name,
                        "; give only one of them");
                Give(flag.name, m_given[attribute], "--" + attribute);
            }
        }
    }
    for (const Flag& flag : m_flags)
    {
        Require(!flag.isNeedMet || !IsGiven(flag.name) || flag.isNeedMet(),
                Concat("--", flag.name, " needs ", flag.need));
    }
}

std::string
Flags::GetMeaning(const std::string& name) const
{
    const auto flag = FindIf(m_flags, [&name](const Flag& each) { return Has(each.sameAs, name); });
    return flag == m_flags.end() ? name : flag->name;
}

Flag::Names
Flags::GetNames(Flag::Trait trait) const
{
    Flag::Names names;
    for (const Flag& flag : m_flags)
    {
        if (flag.traits & trait)
        {
            names.push_back(flag.name);
        }
    }
    return names;
}

bool
Flags::IsGiven(const std::string& name) const
{
    return m_given.count(name) > 0;
}

void
Flags::WarnOfUnused(const Flag::Names& names,
                    const std::string& cause,
                    std::vector<std::string>& notes) const
{
    for (const std::string& name : names)
    {
        if (IsGiven(name))
        {
            notes.push_back(Concat(BEFORE_UNUSED, name, AFTER_UNUSED, cause));
        }
    }
}

std::string
Flags::FindUnused(const std::string& note)
{
    const size_t end = note.find(AFTER_UNUSED);
    return note.rfind(BEFORE_UNUSED, 0) == 0 && end != std::string::npos
               ? note.substr(BEFORE_UNUSED.size(), end - BEFORE_UNUSED.size())
               : "";
}

std::map<std::string, std::string>
Flags::GetValues() const
{
    std::map<std::string, std::string> values = m_given;
    for (const Flag& flag : m_flags)
    {
        values.emplace(flag.name, flag.initial);
        if (flag.traits & Flag::CHOSEN)
        {
            values[flag.name] = flag.show();
        }
    }
    return values;
}

} // namespace ns3::overlay
