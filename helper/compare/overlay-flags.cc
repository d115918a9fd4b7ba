// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-flags.h"

#include "overlay-quantity.h"

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/lexical_cast/try_lexical_convert.hpp>
#include <cmath>
#include <iomanip>
#include <iostream>

namespace ns3::overlay
{

static const std::string EMPTY_LIST = "none";

/** SEM passes each number that it has read from the help as a real, such as 1000.0. */
static std::string
WithoutZeroFraction(const std::string& text)
{
    return boost::ends_with(text, ".0") ? text.substr(0, text.size() - 2) : text;
}

void
Flags::BeginTopic(const std::string& title)
{
    m_topic = title;
}

void
Flags::HideDefaults(const std::vector<std::string>& names)
{
    m_hidden.insert(m_hidden.end(), names.begin(), names.end());
}

bool
Flags::ParseSwitch(const std::string& text)
{
    const bool value = text.empty() || boost::iequals(text, "true") || text == "1";
    Require(value || boost::iequals(text, "false") || text == "0", "must be true or false");
    return value;
}

void
Flags::Add(const std::string& name,
           const std::string& help,
           const std::string& initial,
           Parser parser)
{
    m_flags.push_back({name, help, initial, std::move(parser), m_topic});
}

void
Flags::AddText(const std::string& name, const std::string& help, std::string& value)
{
    Add(name, help, value, [&value](const std::string& text) {
        Require(!text.empty(), "needs a value");
        value = text;
    });
}

void
Flags::AddChoice(const std::string& name,
                 const std::string& help,
                 std::string& value,
                 const std::vector<std::string>& choices)
{
    Add(name,
        help + ": " + boost::join(choices, ", "),
        value,
        [&value, choices](const std::string& text) {
            Require(std::count(choices.begin(), choices.end(), text),
                    "must be one of ",
                    boost::join(choices, ", "));
            value = text;
        });
}

void
Flags::AddSwitch(const std::string& name, const std::string& help, bool& value)
{
    Add(name, help, value ? "true" : "false", [&value](const std::string& text) {
        value = ParseSwitch(text);
    });
}

void
Flags::AddReal(const std::string& name,
               const std::string& help,
               double& value,
               double low,
               double high)
{
    Add(name, help, Concat(value), [&value, low, high](const std::string& text) {
        const auto number = ParseNumber(text);
        Require(number && *number >= low && *number <= high,
                "must be a number from ",
                low,
                " to ",
                high);
        value = *number;
    });
}

void
Flags::AddTime(const std::string& name, const std::string& help, Time& value, const Time& high)
{
    const double seconds = value.GetSeconds();
    Add(name,
        help,
        seconds > 0 && seconds < 1 ? Concat(seconds * 1000, "ms") : Concat(seconds, "s"),
        [&value, high](const std::string& text) { value = ParseTime(text, high); });
}

void
Flags::AddRate(const std::string& name, const std::string& help, DataRate& value)
{
    Add(name,
        help,
        Concat(static_cast<double>(value.GetBitRate()) / 1e6, "Mbps"),
        [&value](const std::string& text) {
            const auto rate = ParseBitRate(text, "bps");
            Require(rate && *rate >= 1e4 && *rate <= 1e13,
                    "must be a rate from 10kbps to 10Tbps, such as 100Mbps");
            value = DataRate(std::llround(*rate));
        });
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

uint64_t
Flags::ParseCount(const std::string& text, uint64_t low, uint64_t high)
{
    uint64_t count = 0;
    Require(boost::conversion::try_lexical_convert(WithoutZeroFraction(text), count) &&
                text[0] != '-' && count >= low && count <= high,
            "must be a whole number from ",
            low,
            " to ",
            high);
    return count;
}

Time
Flags::ParseTime(const std::string& text, const Time& high)
{
    const auto seconds = ParseSeconds(text, "s");
    Require(seconds && *seconds >= 0 && *seconds <= high.GetSeconds(),
            "must be a time from 0s to ",
            std::llround(high.GetSeconds()),
            "s, such as 20ms");
    return NanoSeconds(std::llround(*seconds * 1e9));
}

std::string
Flags::CheckAttribute(TypeId type, const std::string& name, const std::string& text)
{
    TypeId::AttributeInformation info;
    Require(type.LookupAttributeByName(name, &info), type.GetName(), " has no attribute ", name);
    // Some checkers name their type with the namespace, and some without.
    const std::string kind =
        "ns3::" + boost::erase_first_copy(info.checker->GetValueTypeName(), "ns3::");
    if (kind == "ns3::BooleanValue")
    {
        return ParseSwitch(text) ? "true" : "false";
    }
    const std::string expected = info.checker->HasUnderlyingTypeInformation()
                                     ? info.checker->GetUnderlyingTypeInformation()
                                     : kind;
    const std::string whole = WithoutZeroFraction(text);
    // ns-3 aborts on text that it cannot parse, and takes a negative number for a large one.
    const bool parses = kind == "ns3::UintegerValue"
                            ? !whole.empty() && whole.size() < 20 &&
                                  whole.find_first_not_of("0123456789") == std::string::npos
                        : kind == "ns3::DoubleValue"   ? ParseNumber(text).has_value()
                        : kind == "ns3::TimeValue"     ? ParseSeconds(text, "s").has_value()
                        : kind == "ns3::DataRateValue" ? ParseBitRate(text, "bps").has_value()
                        : kind == "ns3::PointerValue"  ? false
                        : kind == "ns3::TypeIdValue"   ? TypeId::LookupByNameFailSafe(text, &type)
                                                       : true;
    Require(parses, "must be ", expected);
    std::string plain =
        kind == "ns3::TimeValue"       ? Concat(std::llround(*ParseSeconds(text, "s") * 1e9), "ns")
        : kind == "ns3::DataRateValue" ? Concat(std::llround(*ParseBitRate(text, "bps")), "bps")
        : kind == "ns3::UintegerValue" ? whole
                                       : text;
    Require(info.checker->CreateValidValue(StringValue(plain)), "must be ", expected);
    return plain;
}

void
Flags::SetDefault(const std::string& attribute, const std::string& text)
{
    const size_t split = attribute.rfind("::");
    TypeId type;
    Require(TypeId::LookupByNameFailSafe(attribute.substr(0, split), &type),
            "there is no such class");
    const std::string plain = CheckAttribute(type, attribute.substr(split + 2), text);
    Require(Config::SetDefaultFailSafe(attribute, StringValue(plain)),
            "name the attribute by the class that declares it");
}

std::vector<std::string>
Flags::SplitList(const std::string& text)
{
    std::vector<std::string> items;
    boost::split(items, text, [](char c) { return c == '/'; });
    items.erase(items.begin(), std::find(items.rbegin(), items.rend(), EMPTY_LIST).base());
    return items;
}

bool
Flags::ShowsDefault(const Flag& flag) const
{
    return !flag.initial.empty() && !Has(m_hidden, flag.name);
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
    std::cout << "overlay-compare [Program Options] [General Arguments]\n\nProgram Options:\n";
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
        // This is what SEM passes for a flag whose default it has not been shown.
        if (text != "None" || !AnyOf(m_flags, [&](const Flag& flag) {
                return flag.name == name && !ShowsDefault(flag);
            }))
        {
            if (Has(m_lists, name) &&
                !AnyOf(settings, [&name](const Setting& each) { return each.name == name; }))
            {
                settings.push_back({name, EMPTY_LIST, argument});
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
    if (Has(m_lists, name) && IsGiven(name))
    {
        const std::vector<std::string> items = SplitList(m_given[name] + '/' + text);
        whole = items.empty() ? EMPTY_LIST : boost::join(items, "/");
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
    const auto flag = std::find_if(m_flags.begin(), m_flags.end(), [&name](const Flag& each) {
        return each.name == name;
    });
    if (flag != m_flags.end())
    {
        flag->parser(text);
    }
    else if (name.find("::") != std::string::npos)
    {
        SetDefault(name, text);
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

bool
Flags::IsGiven(const std::string& name) const
{
    return m_given.count(name) > 0;
}

std::map<std::string, std::string>
Flags::GetValues() const
{
    std::map<std::string, std::string> values = m_given;
    for (const Flag& flag : m_flags)
    {
        values.emplace(flag.name, flag.initial);
    }
    return values;
}

} // namespace ns3::overlay
