// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-key-distribution.h"

#include "ns3/double.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-random.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace ns3
{

using namespace overlay;

NS_OBJECT_ENSURE_REGISTERED(OverlayKeyDistribution);

namespace
{

using Curve = std::function<double(double)>;

/** Inverts a distribution function on [0, 1] by a table, as a run may need 10^9 quantiles. */
Curve
Invert(const Curve& cumulative)
{
    constexpr size_t CELLS = 1 << 16;
    std::vector<double> table(CELLS + 1);
    for (size_t i = 1; i <= CELLS; ++i)
    {
        table[i] =
            std::max(table[i - 1], cumulative(static_cast<double>(i) / CELLS) - cumulative(0));
    }
    return [table = std::move(table)](double share) {
        share *= table.back();
        const size_t cell =
            std::upper_bound(table.begin(), table.end() - 1, share) - table.begin() - 1;
        const double mass = table[cell + 1] - table[cell];
        return (static_cast<double>(cell) + (mass > 0 ? (share - table[cell]) / mass : 0)) / CELLS;
    };
}

class SyntheticRecords : public RecordSet
{
  public:
    SyntheticRecords(std::function<Key(double)> quantile, uint64_t count, uint64_t seed)
        : m_quantile(std::move(quantile)),
          m_count(count),
          m_seed(seed)
    {
    }

    uint64_t GetSize() const override
    {
        return m_count;
    }

    Record At(uint64_t rank) const override
    {
        return {m_quantile((static_cast<double>(rank) + UnitAt(m_seed, rank)) /
                           static_cast<double>(m_count)),
                rank + 1};
    }

  private:
    std::function<Key(double)> m_quantile;
    uint64_t m_count;
    uint64_t m_seed;
};

} // namespace

TypeId
OverlayKeyDistribution::GetTypeId()
{
    using Self = OverlayKeyDistribution;
    static TypeId tid =
        TypeId("ns3::OverlayKeyDistribution")
            .SetParent<Object>()
            .SetGroupName("ArtOverlay")
            .AddConstructor<Self>()
            .AddAttribute("Shape",
                          "uniform, normal, beta or power-law.",
                          StringValue("uniform"),
                          MakeStringAccessor(&Self::m_shape),
                          MakeStringChecker())
            .AddAttribute("MaxKey",
                          "The largest key.",
                          UintegerValue(1000000000),
                          MakeUintegerAccessor(&Self::m_maxKey),
                          MakeUintegerChecker<uint64_t>(1, uint64_t{1} << 53))
            .AddAttribute("Mean",
                          "normal: the mean, as a share of MaxKey. The tails are cut off.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Self::m_mean),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("Deviation",
                          "normal: the standard deviation, as a share of MaxKey.",
                          DoubleValue(0.15),
                          MakeDoubleAccessor(&Self::m_deviation),
                          MakeDoubleChecker<double>(1e-4, 100))
            .AddAttribute("Alpha",
                          "beta: the first shape parameter.",
                          DoubleValue(2),
                          MakeDoubleAccessor(&Self::m_alpha),
                          MakeDoubleChecker<double>(0.1, 1000))
            .AddAttribute("Beta",
                          "beta: the second shape parameter.",
                          DoubleValue(4),
                          MakeDoubleAccessor(&Self::m_beta),
                          MakeDoubleChecker<double>(0.1, 1000))
            .AddAttribute("Exponent",
                          "power-law: the density is proportional to key^Exponent.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&Self::m_exponent),
                          MakeDoubleChecker<double>(-0.999, 1e6));
    return tid;
}

std::vector<std::string>
OverlayKeyDistribution::GetShapes()
{
    return {"uniform", "normal", "beta", "power-law"};
}

std::function<Key(double)>
OverlayKeyDistribution::GetQuantile() const
{
    Curve curve;
    if (m_shape == "normal")
    {
        curve = Invert(
            [this](double x) { return std::erfc((m_mean - x) / (m_deviation * std::sqrt(2.0))); });
    }
    else if (m_shape == "beta")
    {
        curve = Invert([this](double x) { return boost::math::ibeta(m_alpha, m_beta, x); });
    }
    else if (m_shape == "power-law")
    {
        curve = [power = 1 / (m_exponent + 1)](double share) { return std::pow(share, power); };
    }
    else
    {
        Require(m_shape == "uniform", "unknown key distribution '", m_shape, "'");
    }
    return [curve, maxKey = m_maxKey](double share) {
        return std::min(
            maxKey,
            1 + static_cast<Key>((curve ? curve(share) : share) * static_cast<double>(maxKey)));
    };
}

std::shared_ptr<const RecordSet>
OverlayKeyDistribution::Generate(uint64_t count, int64_t stream) const
{
    return std::make_shared<SyntheticRecords>(GetQuantile(),
                                              count,
                                              Below(*MakeUniform(stream), UINT64_MAX));
}

} // namespace ns3
