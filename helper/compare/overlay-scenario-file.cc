// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-scenario-file.h"

#include "overlay-json.h"
#include "overlay-manifest.h"
#include "overlay-run-info.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-churn.h"

#include <boost/algorithm/string/predicate.hpp>
#include <filesystem>

namespace ns3::overlay
{

namespace
{

namespace fs = std::filesystem;
using NamedTexts = std::map<std::string, std::string>;

/** The way to a file from a folder. A link keeps its own name, which may tell its format. */
fs::path
PathFrom(const fs::path& folder, const fs::path& file)
{
    std::error_code error;
    const fs::path way = fs::relative(fs::absolute(file).parent_path(), folder, error);
    return error || way.empty() ? file : way == "." ? file.filename() : way / file.filename();
}

/** A path that a scenario in some folder holds, as a flag's value. */
std::string
Resolve(const fs::path& folder, const Flag& flag, const fs::path& path)
{
    const fs::path joined = folder / path;
    const std::string value =
        (joined.is_absolute() ? joined : PathFrom(fs::current_path(), joined)).string();
    return Has(flag.builtIn, value) ? "./" + value : value;
}

Flags::Setting
SettingAt(const TextFile& file, size_t line, const std::string& name, const std::string& text)
{
    return {name, text, Concat(file.Path(), ':', line, ": ", Excerpt("--" + name + '=' + text))};
}

/** Whether the rest of a line, after a space, begins with what ends a value. */
bool
EndsValue(std::string_view rest)
{
    return rest.empty() || rest[0] == '#' || rest == "\\" || boost::starts_with(rest, "--");
}

/** Takes the value that follows a flag's equals sign. It may hold spaces, even without quotes. */
std::string
TakeValue(std::string_view& rest, const TextFile& file, size_t line)
{
    if (const std::string_view quoted = Trim(rest); quoted.find_first_of("\"'") == 0)
    {
        const size_t end = quoted.find(quoted[0], 1);
        if (end == std::string_view::npos)
        {
            file.Fail(line, "this quote is never closed: ", Excerpt(quoted));
        }
        rest = quoted.substr(end + 1);
        return std::string(quoted.substr(1, end - 1));
    }
    size_t end = rest.find_first_of(" \t");
    while (end < rest.size() && !EndsValue(Trim(rest.substr(end))))
    {
        end = rest.find_first_of(" \t", rest.find_first_not_of(" \t", end));
    }
    const std::string_view value = rest.substr(0, end);
    rest.remove_prefix(value.size());
    return std::string(Trim(value));
}

std::vector<Flags::Setting>
ReadFlagLines(const TextFile& file, const Flags& flags)
{
    std::vector<Flags::Setting> settings;
    for (LineReader lines(file); lines.Next();)
    {
        for (std::string_view rest = lines.Text(); !rest.empty() && rest[0] != '#' && rest != "\\";)
        {
            const std::string_view whole = rest;
            rest.remove_prefix(boost::starts_with(rest, "--") ? 2 : 0);
            const std::string name(rest.substr(0, rest.find_first_of(" \t=")));
            rest = Trim(rest.substr(name.size()));
            std::string text;
            if (boost::starts_with(rest, "="))
            {
                rest.remove_prefix(1);
                text = TakeValue(rest, file, lines.Line());
                rest = Trim(rest);
            }
            if (name.empty() || !EndsValue(rest))
            {
                file.Fail(lines.Line(), "flags are written --name=value, unlike ", Excerpt(whole));
            }
            if (name == "scenario")
            {
                file.Fail(lines.Line(), "a scenario cannot name another");
            }
            Flags::Setting& setting =
                settings.emplace_back(SettingAt(file, lines.Line(), name, text));
            if (const Flag& flag = flags[name];
                flag.NamesInput(text) || ((flag.traits & Flag::OUTPUT) && !text.empty()))
            {
                setting.text = Resolve(fs::path(file.Path()).parent_path(), flag, text);
            }
        }
    }
    if (settings.empty())
    {
        file.Fail(1, "the scenario has no flags");
    }
    return settings;
}

NamedTexts
TextsOf(const Json& object)
{
    NamedTexts texts;
    for (const Json& member : object.members)
    {
        texts[member.name] = UnmaskBytes(member.text);
    }
    return texts;
}

/** Whether a run that has not recorded it shows that a flag was given with its default. */
bool
ShowsGiven(const Json& run, const std::string& flag)
{
    const std::string repair = "ns3::OverlayApplication::Repair";
    const auto repairs = [&repair](const Json& each) { return each[repair].text == "true"; };
    const auto overrides = [](const Json& note) {
        return boost::starts_with(note.text, "ignored the file's rates of hosts");
    };
    const Json& parameters = run["parameters"];
    return (flag == "repair" && !parameters[repair] && AnyOf(run["effective"].members, repairs)) ||
           (flag == "bandwidth" && parameters["accessRate"].text.empty() &&
            AnyOf(run["notes"].members, overrides));
}

/**
 * The flags that repeat a run, in order. A run.json has the values of all, but some do something by
 * being given at all.
 */
std::vector<std::string>
ChooseFlags(const Json& run, const NamedTexts& parameters, const Flags& flags)
{
    const bool recorded = static_cast<bool>(run["given"]);
    std::vector<std::string> names;
    for (const auto& [name, value] : parameters)
    {
        const Flag& flag = flags[name];
        const bool differs = flag.parser ? flag.initial != value : !flags.IsWithdrawn(name);
        if (recorded ? differs && !(flag.traits & Flag::CHOSEN)
                     : differs || (flag.traits & Flag::CHOSEN) || ShowsGiven(run, name))
        {
            names.push_back(name);
        }
    }
    // Releases that guessed at files recorded a unit that nobody had stated. If the file does not
    // show it, its reader must ask.
    if (parameters.count("dateOrder") == 0 && run["parameters"]["latencyUnit"].text == "ms")
    {
        Erase(names, "latencyUnit");
    }
    // Where the order is not known, an attribute wins over a flag that sets it among others.
    std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
        return name.find("::") == std::string::npos;
    });
    for (const Json& given : run["given"].members)
    {
        Erase(names, given.text);
        names.push_back(given.text);
    }
    EraseIf(names, [&](const std::string& name) {
        return parameters.count(name) == 0 ||
               (flags[name].traits & (Flag::OUTPUT | Flag::OF_MACHINE));
    });
    return names;
}

/**
 * Looks for a run's input from its folder, from where the run began, and from here. Of several
 * files with its name, it takes the one that the run read.
 */
std::string
FindInput(const fs::path& folder, const Flag& flag, const InputFile& input, const fs::path& out)
{
    fs::path start = folder;
    for (const fs::path& part : out.lexically_normal())
    {
        start /= part.empty() || part == "." ? "" : "..";
    }
    std::vector<std::string> found;
    for (const auto& [from, path] : {std::pair(folder, input.path),
                                     {folder, input.given},
                                     {out.is_relative() ? start : folder, input.given},
                                     {fs::path(), input.given}})
    {
        if (std::error_code error; fs::exists(from / path, error))
        {
            found.push_back(Resolve(from, flag, path));
        }
    }
    const auto same =
        FindIf(found, [&input](const std::string& path) { return SumOfFile(path) == input.crc32; });
    return same != found.end() ? *same
           : found.empty()     ? Resolve(folder, flag, input.path)
                               : found.front();
}

void
ReadRun(const TextFile& file, const Flags& flags, ScenarioFile& scenario)
{
    JsonReader reader{file};
    const Json run = reader.Read();
    reader.Expect(reader.AtEnd(), "the end");
    if (run["format"].text != Concat(RUN_INFO_FORMAT) || !run["parameters"])
    {
        file.Fail(1,
                  "this is no run.json in format ",
                  RUN_INFO_FORMAT,
                  ", which this version reads");
    }
    NamedTexts parameters = TextsOf(run["parameters"]);
    scenario.versions = TextsOf(run["versions"]);
    scenario.environment = TextsOf(run["environment"]);
    scenario.program = TextsOf(run["program"])["name"];
    // Releases without the flag measured the overlay as it was installed.
    if (parameters.count("warmup") == 0 && Has(OverlayChurn::GetLifetimes(), parameters["churn"]))
    {
        scenario.settings.push_back(SettingAt(file, run["parameters"].line, "warmup", "0s"));
    }
    for (const std::string& name : ChooseFlags(run, parameters, flags))
    {
        const std::string& value = parameters[name];
        scenario.settings.push_back(SettingAt(file, run["parameters"][name].line, name, value));
        if (flags[name].NamesInput(value))
        {
            NamedTexts input = TextsOf(run["inputs"][name]);
            // A parameter may have been edited to name another file.
            scenario.inputs[name] = {value,
                                     input["given"] == value ? input["path"] : value,
                                     input["crc32"]};
            scenario.settings.back().text = FindInput(fs::path(file.Path()).parent_path(),
                                                      flags[name],
                                                      scenario.inputs[name],
                                                      parameters["out"]);
        }
    }
}

} // namespace

InputFiles
DescribeInputs(const Flags& flags, const std::string& out)
{
    InputFiles inputs;
    for (const auto& [flag, value] : flags.GetValues())
    {
        if (flags[flag].NamesInput(value))
        {
            inputs[flag] = {value,
                            PathFrom(fs::absolute(out).lexically_normal(), value).string(),
                            SumOfFile(value)};
        }
    }
    return inputs;
}

ScenarioFile
ScenarioFile::Read(const std::string& path, const Flags& flags, const std::string& encoding)
{
    std::error_code error;
    Require(fs::exists(path, error) && !fs::is_directory(path, error),
            "--scenario=",
            path,
            ": must be a file of flags, or a run.json");
    const TextFile file(path, encoding, "UTF-8");
    ScenarioFile scenario;
    scenario.path = path;
    if (JsonReader{file}.Take('{'))
    {
        ReadRun(file, flags, scenario);
    }
    else
    {
        scenario.settings = ReadFlagLines(file, flags);
    }
    return scenario;
}

std::vector<std::string>
ScenarioFile::Compare(const std::string& programNow, const InputFiles& now) const
{
    std::vector<std::string> warnings;
    const auto mayDiffer = [&](const auto&... why) {
        warnings.push_back(Concat("warning: ", path, why..., ", so the results may differ"));
    };
    if (!program.empty() && program != programNow)
    {
        mayDiffer(" was made by ", program, ", and this is ", programNow);
    }
    for (const auto& [name, version] : versions ? GetVersions() : NamedTexts())
    {
        const std::string then = versions->count(name) ? versions->at(name) : "unknown";
        if (then != version)
        {
            mayDiffer(" was made with ", name, " version ", then, ", and this is ", version);
        }
    }
    for (const auto& [name, value] : GetEnvironment())
    {
        const std::string then = environment.count(name) ? environment.at(name) : "";
        if (versions && then != value)
        {
            mayDiffer(" records ", name, "='", then, "', and this run has '", value, "'");
        }
    }
    for (const auto& [flag, then] : inputs)
    {
        const auto input = now.find(flag);
        if (input == now.end())
        {
            continue;
        }
        const bool unknown = then.crc32.empty() || input->second.crc32.empty();
        if (unknown || then.crc32 != input->second.crc32)
        {
            warnings.push_back(Concat("warning: --",
                                      flag,
                                      '=',
                                      input->second.given,
                                      unknown ? " cannot be checked against" : " differs from",
                                      " the input that ",
                                      path,
                                      " was made with"));
        }
    }
    return warnings;
}

} // namespace ns3::overlay
