// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-filter.h"

#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

// Each field follows its length, which takes 7 bits a byte with the lowest first.
constexpr uint8_t MORE = 0x80;

std::string
PackFields(const std::vector<std::string>& fields)
{
    std::string value;
    for (const std::string& field : fields)
    {
        size_t size = field.size();
        for (; size >= MORE; size /= MORE)
        {
            value += static_cast<char>(size % MORE + MORE);
        }
        value += static_cast<char>(size);
        value += field;
    }
    return value;
}

std::string_view
FieldOf(std::string_view value, uint32_t index)
{
    for (; !value.empty(); --index)
    {
        size_t size = 0;
        uint8_t byte = MORE;
        for (size_t unit = 1; byte >= MORE && !value.empty(); unit *= MORE)
        {
            byte = value.front();
            value.remove_prefix(1);
            size += byte % MORE * unit;
        }
        if (index == 0)
        {
            return value.substr(0, size);
        }
        value.remove_prefix(std::min(size, value.size()));
    }
    return {};
}

bool
Filter::Matches(std::string_view value) const
{
    return !AnyOf(bounds, [value](const Bounds& each) {
        const std::string_view field = FieldOf(value, each.field);
        return field < each.low || (!each.high.empty() && field >= each.high);
    });
}

std::string
Filter::Project(std::string_view value) const
{
    std::vector<std::string> kept;
    kept.reserve(fields.size());
    for (const uint32_t field : fields)
    {
        kept.emplace_back(FieldOf(value, field));
    }
    return PackFields(kept);
}

} // namespace ns3::overlay
