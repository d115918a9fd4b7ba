// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-places.h"

#include "ns3/overlay-algorithm.h"

#include <algorithm>
#include <boost/math/constants/constants.hpp>
#include <cmath>
#include <map>

namespace ns3::overlay
{

constexpr double EARTH_RADIUS = 6371; // km
constexpr double DEGREE = boost::math::double_constants::degree;

std::optional<Place>
ToPlace(double latitude, double longitude)
{
    if (std::abs(latitude) > 90 || std::abs(longitude) > 360)
    {
        return std::nullopt;
    }
    const double north = latitude * DEGREE;
    const double east = longitude * DEGREE;
    return Place{std::cos(north) * std::cos(east),
                 std::cos(north) * std::sin(east),
                 std::sin(north)};
}

std::pair<double, double>
ToDegrees(const Place& place)
{
    return {std::atan2(place[1], place[0]) / DEGREE,
            std::atan2(place[2], std::hypot(place[0], place[1])) / DEGREE};
}

double
Kilometres(const Place& p, const Place& q)
{
    const double sine =
        std::hypot(p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]);
    const double distance =
        EARTH_RADIUS * std::atan2(sine, p[0] * q[0] + p[1] * q[1] + p[2] * q[2]);
    return distance < 1e-6 ? 0 : distance; // rounding error
}

size_t
PlaceAmidNeighbours(Places& places, const std::vector<Topology::Link>& links)
{
    std::vector<std::vector<uint32_t>> neighbours(places.size());
    for (const auto& link : links)
    {
        neighbours[link.a].push_back(link.b);
        neighbours[link.b].push_back(link.a);
    }
    std::map<uint32_t, Place> wave;
    for (uint32_t i = 0; i < places.size(); ++i)
    {
        auto& list = neighbours[i];
        MakeSet(list);
        if (const auto& place = places[i])
        {
            wave[i] = *place;
        }
    }
    size_t placed = 0;
    while (!wave.empty())
    {
        std::map<uint32_t, Place> next;
        for (const auto& [node, place] : wave)
        {
            for (const uint32_t neighbour : neighbours[node])
            {
                for (size_t axis = 0; axis < 3 && !places[neighbour]; ++axis)
                {
                    next[neighbour][axis] += place[axis];
                }
            }
        }
        for (auto& [node, sum] : next)
        {
            const double length = std::max(std::hypot(sum[0], sum[1], sum[2]), 1e-300);
            sum = {sum[0] / length, sum[1] / length, sum[2] / length};
            places[node] = sum;
        }
        placed += next.size();
        wave = std::move(next);
    }
    return placed;
}

} // namespace ns3::overlay
