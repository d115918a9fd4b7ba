// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_KEY_DISTRIBUTION_H
#define OVERLAY_KEY_DISTRIBUTION_H

#include "ns3/object.h"
#include "ns3/overlay-record-set.h"

#include <memory>

namespace ns3
{

/**
 * \ingroup overlay-helpers
 * A distribution of synthetic keys over [1, MaxKey], for an overlay's initial records and for the
 * keys of operations.
 */
class OverlayKeyDistribution : public Object
{
  public:
    /**
     * Registers the type and its attributes.
     * \return the TypeId
     */
    static TypeId GetTypeId();

    /**
     * Lists the distributions.
     * \return the values that the Shape attribute takes
     */
    static std::vector<std::string> GetShapes();

    /**
     * Gives the inverse of the cumulative distribution, for the present attribute values. Apply it
     * to a uniform random number to draw a key.
     * \return a function from a share in [0, 1] to a key
     */
    std::function<overlay::Key(double)> GetQuantile() const;

    /**
     * Makes records that are computed on demand, so that they take no memory. The sample is
     * stratified: record i has a random key from the i-th of count equally likely intervals.
     * \param count how many records; their ids are 1 to count
     * \param stream the random stream, or -1 for an automatic one
     * \return the records, for OverlayHelper::SetRecords
     */
    std::shared_ptr<const overlay::RecordSet> Generate(uint64_t count, int64_t stream = -1) const;

    /**
     * Reads the attribute MaxKey.
     * \return the largest key that can be drawn
     */
    overlay::Key GetMaxKey() const
    {
        return m_maxKey;
    }

  private:
    std::string m_shape;
    overlay::Key m_maxKey{0};
    double m_mean{0};
    double m_deviation{0};
    double m_alpha{0};
    double m_beta{0};
    double m_exponent{0};
};

} // namespace ns3

#endif // OVERLAY_KEY_DISTRIBUTION_H
