// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-catalog.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/string.h"

#include <boost/algorithm/string/join.hpp>
#include <map>

namespace ns3::overlay
{

namespace
{

struct Kind
{
    TypeId (*getTypeId)();
    Catalog::Attributes fixed;
};

std::map<std::string, Kind>&
Kinds()
{
    static std::map<std::string, Kind> kinds;
    return kinds;
}

} // namespace

Catalog::Entry::Entry(const std::string& name, TypeId (*getTypeId)(), Attributes fixed)
{
    Require(Kinds().emplace(name, Kind{getTypeId, std::move(fixed)}).second,
            "two overlays are named ",
            name);
}

std::vector<std::string>
Catalog::GetNames()
{
    std::vector<std::string> names;
    for (const auto& [name, kind] : Kinds())
    {
        names.push_back(name);
    }
    return names;
}

ObjectFactory
Catalog::CreateFactory(const std::string& name)
{
    const auto it = Kinds().find(name);
    Require(it != Kinds().end(),
            "unknown overlay '",
            name,
            "'; choose from ",
            boost::join(GetNames(), ", "));
    ObjectFactory factory;
    factory.SetTypeId(it->second.getTypeId());
    for (const auto& [attribute, value] : it->second.fixed)
    {
        factory.Set(attribute, StringValue(value));
    }
    return factory;
}

} // namespace ns3::overlay
