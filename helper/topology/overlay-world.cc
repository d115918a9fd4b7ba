// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-places.h"

#include "ns3/overlay-error.h"
#include "ns3/overlay-random.h"
#include "ns3/overlay-topology-generators.h"

#include <algorithm>
#include <cmath>

namespace ns3::overlay
{

namespace
{

struct City
{
    const char* name;
    double latitude;
    double longitude;
};

struct Country
{
    double users;             //!< of the internet, in millions, roughly as in 2023
    std::vector<City> cities; //!< which share them equally
};

std::vector<Country>
GetCountries()
{
    // clang-format off
    return {
        {1090, {{"Beijing", 39.9, 116.4}, {"Shanghai", 31.2, 121.5}, {"Guangzhou", 23.1, 113.3},
            {"Shenzhen", 22.5, 114.1}, {"Chengdu", 30.7, 104.1}, {"Chongqing", 29.6, 106.6},
            {"Wuhan", 30.6, 114.3}, {"Xi'an", 34.3, 108.9}, {"Hangzhou", 30.3, 120.2},
            {"Nanjing", 32.1, 118.8}, {"Zhengzhou", 34.7, 113.6}, {"Jinan", 36.7, 117.1},
            {"Shenyang", 41.8, 123.4}, {"Harbin", 45.8, 126.5}, {"Changsha", 28.2, 112.9},
            {"Kunming", 25.0, 102.7}, {"Fuzhou", 26.1, 119.3}, {"Nanning", 22.8, 108.4},
            {"Lanzhou", 36.1, 103.8}, {"Urumqi", 43.8, 87.6}}},
        {800, {{"Delhi", 28.6, 77.2}, {"Mumbai", 19.1, 72.9}, {"Kolkata", 22.6, 88.4},
            {"Bengaluru", 13.0, 77.6}, {"Chennai", 13.1, 80.3}, {"Hyderabad", 17.4, 78.5},
            {"Ahmedabad", 23.0, 72.6}, {"Pune", 18.5, 73.9}, {"Lucknow", 26.8, 80.9},
            {"Jaipur", 26.9, 75.8}, {"Patna", 25.6, 85.1}, {"Bhopal", 23.3, 77.4},
            {"Kochi", 9.9, 76.3}, {"Guwahati", 26.1, 91.7}}},
        {310, {{"New York", 40.7, -74.0}, {"Los Angeles", 34.1, -118.2}, {"Chicago", 41.9, -87.6},
            {"Dallas", 32.8, -96.8}, {"Houston", 29.8, -95.4}, {"Washington", 38.9, -77.0},
            {"Miami", 25.8, -80.2}, {"Atlanta", 33.7, -84.4}, {"Boston", 42.4, -71.1},
            {"San Francisco", 37.8, -122.4}, {"Seattle", 47.6, -122.3}, {"Denver", 39.7, -105.0},
            {"Phoenix", 33.4, -112.1}, {"Minneapolis", 45.0, -93.3}, {"Detroit", 42.3, -83.0},
            {"St. Louis", 38.6, -90.2}}},
        {200, {{"Jakarta", -6.2, 106.8}, {"Surabaya", -7.3, 112.7}, {"Bandung", -6.9, 107.6},
            {"Medan", 3.6, 98.7}, {"Makassar", -5.1, 119.4}}},
        {180, {{"Sao Paulo", -23.6, -46.6}, {"Rio de Janeiro", -22.9, -43.2},
            {"Brasilia", -15.8, -47.9}, {"Salvador", -13.0, -38.5}, {"Fortaleza", -3.7, -38.5},
            {"Porto Alegre", -30.0, -51.2}, {"Belo Horizonte", -19.9, -43.9},
            {"Manaus", -3.1, -60.0}}},
        {130, {{"Moscow", 55.8, 37.6}, {"St. Petersburg", 59.9, 30.3}, {"Kazan", 55.8, 49.1},
            {"Rostov", 47.2, 39.7}, {"Yekaterinburg", 56.8, 60.6}, {"Novosibirsk", 55.0, 82.9},
            {"Irkutsk", 52.3, 104.3}}},
        {105, {{"Tokyo", 35.7, 139.7}, {"Osaka", 34.7, 135.5}, {"Nagoya", 35.2, 136.9},
            {"Fukuoka", 33.6, 130.4}, {"Sapporo", 43.1, 141.4}}},
        {105, {{"Mexico City", 19.4, -99.1}, {"Guadalajara", 20.7, -103.3},
            {"Monterrey", 25.7, -100.3}, {"Merida", 21.0, -89.6}}},
        {90, {{"Lagos", 6.5, 3.4}, {"Kano", 12.0, 8.5}, {"Abuja", 9.1, 7.5}}},
        {85, {{"Manila", 14.6, 121.0}, {"Cebu", 10.3, 123.9}, {"Davao", 7.1, 125.6}}},
        {80, {{"Karachi", 24.9, 67.0}, {"Lahore", 31.5, 74.3}, {"Islamabad", 33.7, 73.0}}},
        {80, {{"Cairo", 30.0, 31.2}, {"Alexandria", 31.2, 29.9}}},
        {78, {{"Hanoi", 21.0, 105.8}, {"Ho Chi Minh City", 10.8, 106.7}}},
        {78, {{"Berlin", 52.5, 13.4}, {"Frankfurt", 50.1, 8.7}, {"Munich", 48.1, 11.6},
            {"Hamburg", 53.6, 10.0}, {"Cologne", 50.9, 7.0}}},
        {75, {{"Dhaka", 23.8, 90.4}, {"Chattogram", 22.4, 91.8}}},
        {73, {{"Istanbul", 41.0, 29.0}, {"Ankara", 39.9, 32.9}, {"Izmir", 38.4, 27.1}}},
        {72, {{"Tehran", 35.7, 51.4}, {"Mashhad", 36.3, 59.6}, {"Shiraz", 29.6, 52.6}}},
        {66, {{"London", 51.5, -0.1}, {"Manchester", 53.5, -2.2}, {"Glasgow", 55.9, -4.3}}},
        {63, {{"Bangkok", 13.8, 100.5}, {"Chiang Mai", 18.8, 99.0}}},
        {58, {{"Paris", 48.9, 2.4}, {"Lyon", 45.8, 4.8}, {"Marseille", 43.3, 5.4},
            {"Bordeaux", 44.8, -0.6}}},
        {51, {{"Rome", 41.9, 12.5}, {"Milan", 45.5, 9.2}, {"Naples", 40.9, 14.3}}},
        {50, {{"Seoul", 37.6, 127.0}, {"Busan", 35.2, 129.1}}},
        {46, {{"Madrid", 40.4, -3.7}, {"Barcelona", 41.4, 2.2}, {"Seville", 37.4, -6.0}}},
        {45, {{"Johannesburg", -26.2, 28.0}, {"Cape Town", -33.9, 18.4}, {"Durban", -29.9, 31.0}}},
        {40, {{"Buenos Aires", -34.6, -58.4}, {"Cordoba", -31.4, -64.2}}},
        {40, {{"Bogota", 4.7, -74.1}, {"Medellin", 6.2, -75.6}}},
        {37, {{"Toronto", 43.7, -79.4}, {"Montreal", 45.5, -73.6}, {"Vancouver", 49.3, -123.1},
            {"Calgary", 51.0, -114.1}}},
        {36, {{"Baghdad", 33.3, 44.4}}},
        {34, {{"Riyadh", 24.7, 46.7}, {"Jeddah", 21.5, 39.2}}},
        {34, {{"Algiers", 36.8, 3.1}}},
        {34, {{"Casablanca", 33.6, -7.6}}},
        {33, {{"Kuala Lumpur", 3.1, 101.7}}},
        {33, {{"Warsaw", 52.2, 21.0}, {"Krakow", 50.1, 19.9}}},
        {31, {{"Tashkent", 41.3, 69.2}}},
        {30, {{"Kyiv", 50.5, 30.5}, {"Odesa", 46.5, 30.7}}},
        {30, {{"Kinshasa", -4.3, 15.3}, {"Lubumbashi", -11.7, 27.5}}},
        {28, {{"Yangon", 16.8, 96.2}}},
        {26, {{"Lima", -12.0, -77.0}}},
        {25, {{"Sydney", -33.9, 151.2}, {"Melbourne", -37.8, 145.0}, {"Brisbane", -27.5, 153.0},
            {"Perth", -32.0, 115.9}}},
        {24, {{"Addis Ababa", 9.0, 38.7}}},
        {23, {{"Accra", 5.6, -0.2}}},
        {21, {{"Taipei", 25.0, 121.6}}},
        {20, {{"Nairobi", -1.3, 36.8}}},
        {20, {{"Dar es Salaam", -6.8, 39.3}}},
        {19, {{"Almaty", 43.2, 76.9}, {"Astana", 51.2, 71.4}}},
        {18, {{"Santiago", -33.4, -70.7}}},
        {18, {{"Caracas", 10.5, -66.9}}},
        {17, {{"Amsterdam", 52.4, 4.9}}},
        {17, {{"Bucharest", 44.4, 26.1}}},
        {16, {{"Kathmandu", 27.7, 85.3}}},
        {15, {{"Luanda", -8.8, 13.2}}},
        {14, {{"Quito", -0.2, -78.5}}},
        {14, {{"Khartoum", 15.6, 32.5}}},
        {12, {{"Abidjan", 5.4, -4.0}}},
        {12, {{"Douala", 4.1, 9.7}}},
        {12, {{"Colombo", 6.9, 79.9}}},
        {11, {{"Brussels", 50.8, 4.4}}},
        {11, {{"Dakar", 14.7, -17.5}}},
        {10, {{"Guatemala City", 14.6, -90.5}}},
        {10, {{"Stockholm", 59.3, 18.1}}},
        {10, {{"Amman", 31.9, 35.9}}},
        {10, {{"Dubai", 25.2, 55.3}}},
        {10, {{"Phnom Penh", 11.6, 104.9}}},
        {9, {{"Prague", 50.1, 14.4}}},
        {9, {{"Lisbon", 38.7, -9.1}}},
        {9, {{"Athens", 38.0, 23.7}}},
        {9, {{"Budapest", 47.5, 19.0}}},
        {9, {{"Vienna", 48.2, 16.4}}},
        {9, {{"Zurich", 47.4, 8.5}}},
        {9, {{"Tunis", 36.8, 10.2}}},
        {9, {{"Baku", 40.4, 49.9}}},
        {9, {{"Santo Domingo", 18.5, -69.9}}},
        {9, {{"La Paz", -16.5, -68.1}}},
        {8, {{"Tel Aviv", 32.1, 34.8}}},
        {8, {{"Minsk", 53.9, 27.6}}},
        {8, {{"Havana", 23.1, -82.4}}},
        {8, {{"Kampala", 0.3, 32.6}}},
        {8, {{"Bamako", 12.6, -8.0}}},
        {7, {{"Hong Kong", 22.3, 114.2}}},
        {7, {{"Kabul", 34.6, 69.2}}},
        {7, {{"Maputo", -26.0, 32.6}}},
        {7, {{"Lusaka", -15.4, 28.3}}},
        {6, {{"Antananarivo", -18.9, 47.5}}},
        {6, {{"Belgrade", 44.8, 20.5}}},
        {6, {{"Copenhagen", 55.7, 12.6}}},
        {6, {{"Singapore", 1.4, 103.8}}},
        {5, {{"Helsinki", 60.2, 24.9}}},
        {5, {{"Oslo", 59.9, 10.8}}},
        {5, {{"Dublin", 53.3, -6.3}}},
        {5, {{"Auckland", -36.8, 174.8}}},
        {5, {{"Asuncion", -25.3, -57.6}}},
        {4, {{"San Jose", 9.9, -84.1}}},
        {3, {{"Ulaanbaatar", 47.9, 106.9}}},
    };
    // clang-format on
}

// The manual says how these were fitted.
constexpr double KILOMETRES_PER_SECOND = 2e5; //!< of light in fibre
constexpr double MEDIAN_DETOUR =
    1.2; //!< what a route adds to the great circle, as a multiple of it
constexpr double DETOUR_SPREAD = 0.5; //!< the standard deviation of its logarithm
constexpr double CITY_SECONDS = 1e-3; //!< the way through the cities at both ends
constexpr double MEAN_LAST_MILE_SECONDS = 2e-3;

/** The length of the route between two cities, as a multiple of their distance. It is the same in
 * all runs. */
double
StretchOf(size_t a, size_t b)
{
    // Box and Muller's normal draw, cut off at two standard deviations.
    const uint64_t pair = std::min(a, b) << 16 | std::max(a, b);
    const double normal =
        std::sqrt(-2 * std::log1p(-UnitAt(pair, 0))) * std::cos(2 * M_PI * UnitAt(pair, 1));
    return 1 + MEDIAN_DETOUR * std::exp(DETOUR_SPREAD * std::clamp(normal, -2.0, 2.0));
}

} // namespace

void
SetDelaysByDistance(Topology& topology)
{
    std::vector<Place> places;
    for (const Topology::Site& site : topology.sites)
    {
        const auto [longitude, latitude] = site.place.value();
        places.push_back(ToPlace(latitude, longitude).value());
    }
    for (size_t a = 0; a < places.size(); ++a)
    {
        for (size_t b = 0; b < places.size(); ++b)
        {
            topology.delays.push_back(CITY_SECONDS + Kilometres(places[a], places[b]) *
                                                         StretchOf(a, b) / KILOMETRES_PER_SECOND);
        }
    }
    topology.meanLastMile = MEAN_LAST_MILE_SECONDS;
}

Topology
MakeWorld()
{
    Topology world;
    for (const Country& country : GetCountries())
    {
        for (const City& city : country.cities)
        {
            world.names.emplace_back(city.name);
            world.sites.emplace_back().place = {city.longitude, city.latitude};
            world.weights.push_back(country.users / static_cast<double>(country.cities.size()));
        }
    }
    SetDelaysByDistance(world);
    world.notes = {
        Concat("world: ", world.names.size(), " cities, weighted by their internet users")};
    return world;
}

} // namespace ns3::overlay
