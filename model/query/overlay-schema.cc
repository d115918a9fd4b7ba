// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-schema.h"

#include "ns3/overlay-error.h"

#include <boost/algorithm/string/predicate.hpp>

namespace ns3::overlay
{

std::optional<size_t>
Schema::Find(std::string_view name) const
{
    for (size_t i = 0; i < attributes.size(); ++i)
    {
        if (boost::iequals(attributes[i].name, name))
        {
            return i;
        }
    }
    return std::nullopt;
}

size_t
Schema::Get(std::string_view name) const
{
    if (const auto found = Find(name))
    {
        Require(attributes[*found].doubt.empty(), attributes[*found].doubt);
        return *found;
    }
    constexpr size_t LISTED = 20;
    std::string known;
    for (size_t i = 0; i < std::min(attributes.size(), LISTED); ++i)
    {
        known += (i > 0 ? ", " : "") + attributes[i].name;
    }
    throw Error(Concat("unknown column '",
                       name.substr(0, 60),
                       "'; there are ",
                       known,
                       attributes.size() > LISTED ? ", ..." : ""));
}

} // namespace ns3::overlay
