// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-run-info.h"

#include "overlay-manifest.h"

#include "ns3/overlay-catalog.h"
#include "ns3/overlay-error.h"
#include "ns3/rng-seed-manager.h"

#include <boost/locale/utf.hpp>
#include <cstdlib>
#include <rapidjson/prettywriter.h>

namespace ns3::overlay
{

namespace
{

using Members = std::map<std::string, std::string>;

using Utf8 = boost::locale::utf::utf_traits<char>;
using JsonWriter = rapidjson::PrettyWriter<rapidjson::StringBuffer>;

/** A byte that is not UTF-8 is written as this character of private use, plus its value. */
constexpr uint32_t BYTE_MASK = 0xef00;

bool
IsMaskedByte(uint32_t c)
{
    return c >= BYTE_MASK + 0x80 && c <= BYTE_MASK + 0xff;
}

/** Writes a name or a value. A path may have any bytes, but JSON only those of UTF-8. */
void
Put(JsonWriter& json, const std::string& bytes)
{
    std::string text;
    for (auto it = bytes.begin(); it != bytes.end();)
    {
        auto next = it;
        const uint32_t c = Utf8::decode(next, bytes.end());
        const bool plain = boost::locale::utf::is_valid_codepoint(c) && !IsMaskedByte(c);
        Utf8::encode(plain ? c : BYTE_MASK + static_cast<uint8_t>(*it), std::back_inserter(text));
        it = plain ? next : it + 1;
    }
    json.String(text.data(), text.size());
}

void
Put(JsonWriter& json, double number)
{
    json.Double(number);
}

void
Put(JsonWriter& json, const std::vector<std::string>& texts)
{
    json.StartArray();
    for (const std::string& text : texts)
    {
        Put(json, text);
    }
    json.EndArray();
}

template <class Value>
void
Put(JsonWriter& json, const std::map<std::string, Value>& members)
{
    json.StartObject();
    for (const auto& [name, value] : members)
    {
        Put(json, name);
        Put(json, value);
    }
    json.EndObject();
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

std::string
UnmaskBytes(const std::string& text)
{
    std::string bytes;
    for (auto it = text.begin(); it != text.end();)
    {
        const auto start = it;
        const uint32_t c = Utf8::decode(it, text.end());
        bytes += IsMaskedByte(c) ? std::string(1, static_cast<char>(c - BYTE_MASK))
                                 : std::string(start, it);
    }
    return bytes;
}

void
WriteRunInfo(std::ostream& os, const Scenario& scenario, const std::vector<Results>& all)
{
    Members parameters = scenario.flags;
    parameters["RngRun"] = Concat(RngSeedManager::GetRun());
    parameters["RngSeed"] = Concat(RngSeedManager::GetSeed());
    std::map<std::string, double> wall;
    std::map<std::string, Members> effective;
    uint64_t peakMemory = 0;
    for (const Results& results : all)
    {
        peakMemory = std::max(peakMemory, results.peakMemory);
        wall[results.name] = results.wallTime.GetSeconds();
        for (const std::vector<std::string>& attribute : results.effective)
        {
            effective[results.name][attribute[0]] = attribute[1];
        }
    }
    Members provenance;
    std::map<std::string, Members> variants;
    for (const std::string& name : scenario.overlays)
    {
        const Variant* variant = FindVariant(scenario, name);
        provenance[name] = Catalog::GetProvenance(variant ? variant->overlay : name);
        if (variant)
        {
            variants[name] = {{"overlay", variant->overlay}, {"flags", variant->ListFlags()}};
            provenance[name] =
                Concat(variant->overlay, ", ", provenance[name], ", with ", variant->ListFlags());
        }
    }
    std::map<std::string, Members> inputs;
    for (const auto& [flag, input] : scenario.inputs)
    {
        inputs[flag] = {{"given", input.given}, {"path", input.path}, {"crc32", input.crc32}};
    }
    rapidjson::StringBuffer text;
    JsonWriter json(text);
    json.SetIndent(' ', 2);
    json.SetMaxDecimalPlaces(6);
    const auto add = [&json](const char* name, const auto& value) {
        json.Key(name);
        Put(json, value);
    };
    json.StartObject();
    json.Key("format");
    json.Int(RUN_INFO_FORMAT);
    add("program", scenario.program.Describe());
    add("versions", GetVersions());
    add("environment", GetEnvironment());
    add("manifest", Manifest::NAME);
    add("scenario", scenario.file);
    add("given", scenario.given);
    add("inputs", inputs);
    add("parameters", parameters);
    add("attributes", Attributes());
    add("effective", effective);
    add("provenance", provenance);
    add("variants", variants);
    add("notes", scenario.notes);
    add("wall_seconds", wall);
    json.Key("peak_memory_bytes");
    json.Uint64(peakMemory);
    json.EndObject();
    os << text.GetString() << '\n';
}

} // namespace ns3::overlay
