// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-run-info.h"

#include "overlay-manifest.h"

#include "ns3/overlay-catalog.h"
#include "ns3/overlay-error.h"
#include "ns3/rng-seed-manager.h"

#include <boost/algorithm/string/join.hpp>
#include <cstdlib>
#include <iomanip>

namespace ns3::overlay
{

namespace
{

using Members = std::map<std::string, std::string>;

std::string
Quote(const std::string& text)
{
    std::string quoted = "\"";
    for (const char c : text)
    {
        const bool escaped = c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ';
        quoted +=
            escaped ? Concat("\\u", std::hex, std::setfill('0'), std::setw(4), static_cast<int>(c))
                    : std::string(1, c);
    }
    return quoted + '"';
}

/** \param members values that are JSON already */
std::string
JsonObject(const Members& members, const std::string& indent = "  ")
{
    std::vector<std::string> lines;
    for (const auto& [name, value] : members)
    {
        lines.push_back(Concat(indent, "  ", Quote(name), ": ", value));
    }
    return lines.empty() ? "{}" : Concat("{\n", boost::join(lines, ",\n"), '\n', indent, '}');
}

std::string
JsonTexts(Members members, const std::string& indent = "  ")
{
    for (auto& [name, value] : members)
    {
        value = Quote(value);
    }
    return JsonObject(members, indent);
}

std::string
JsonList(std::vector<std::string> texts)
{
    std::transform(texts.begin(), texts.end(), texts.begin(), Quote);
    return "[" + boost::join(texts, ", ") + "]";
}

/** The defaults in force for this module's attributes and for TCP's. */
Members
Attributes()
{
    Members attributes;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        for (size_t a = 0; (type.GetGroupName() == "ArtOverlay" ||
                            type.GetName().rfind("ns3::TcpSocket", 0) == 0) &&
                           a < type.GetAttributeN();
             ++a)
        {
            const TypeId::AttributeInformation info = type.GetAttribute(a);
            if (info.checker->GetValueTypeName() != "ns3::PointerValue" &&
                info.checker->GetValueTypeName().find("Callback") == std::string::npos)
            {
                attributes[type.GetAttributeFullName(a)] =
                    info.initialValue->SerializeToString(info.checker);
            }
        }
    }
    return attributes;
}

} // namespace

Members
GetVersions()
{
    return {{"art-overlay", NS3_OVERLAY_VERSION},
            {"ns-3", NS3_OVERLAY_NS3_VERSION},
            {"compiler", __VERSION__}};
}

Members
GetEnvironment()
{
    Members variables;
    for (const char* name : {"NS_ATTRIBUTE_DEFAULT", "NS_GLOBAL_VALUE"})
    {
        const char* value = std::getenv(name);
        variables[name] = value ? value : "";
    }
    return variables;
}

void
WriteRunInfo(std::ostream& os, const Scenario& scenario, const std::vector<Report>& reports)
{
    Members parameters = scenario.flags;
    parameters["RngRun"] = Concat(RngSeedManager::GetRun());
    parameters["RngSeed"] = Concat(RngSeedManager::GetSeed());
    Members wall;
    Members effective;
    uint64_t peakMemory = 0;
    for (const Report& report : reports)
    {
        peakMemory = std::max(peakMemory, report.peakMemory);
        wall[report.name] = Concat(report.wallSeconds);
        effective[report.name] = JsonTexts(report.effective, "    ");
    }
    Members provenance;
    for (const std::string& overlay : scenario.overlays)
    {
        provenance[overlay] = Catalog::GetProvenance(overlay);
    }
    Members inputs;
    for (const auto& [flag, input] : scenario.inputs)
    {
        inputs[flag] =
            JsonTexts({{"given", input.given}, {"path", input.path}, {"crc32", input.crc32}},
                      "    ");
    }
    os << JsonObject({{"format", Concat(RUN_INFO_FORMAT)},
                      {"versions", JsonTexts(GetVersions())},
                      {"environment", JsonTexts(GetEnvironment())},
                      {"manifest", Quote(Manifest::NAME)},
                      {"scenario", Quote(scenario.file)},
                      {"given", JsonList(scenario.given)},
                      {"inputs", JsonObject(inputs)},
                      {"parameters", JsonTexts(parameters)},
                      {"attributes", JsonTexts(Attributes())},
                      {"effective", JsonObject(effective)},
                      {"provenance", JsonTexts(provenance)},
                      {"notes", JsonList(scenario.notes)},
                      {"wall_seconds", JsonObject(wall)},
                      {"peak_memory_bytes", Concat(peakMemory)}},
                     "")
       << '\n';
}

} // namespace ns3::overlay
