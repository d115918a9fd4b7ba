// SPDX-License-Identifier: GPL-2.0-only

#ifndef ART_TUNED_APPLICATION_H
#define ART_TUNED_APPLICATION_H

#include "ns3/overlay-application.h"

namespace ns3
{

/** A peer of a variant of ART with a de Bruijn backbone, near links and fully linked clusters. */
class ArtTunedApplication : public OverlayApplication
{
  public:
    static TypeId GetTypeId();
    std::unique_ptr<overlay::Builder> CreateBuilder() const override;

  private:
    uint32_t m_linkBudget{0};
    uint32_t m_fanout{0};
    uint32_t m_clusterSize{0};
    uint32_t m_candidates{0};
    double m_resizeFactor{0};
    bool m_splitRanges{false};
    bool m_detourViaMates{false};
};

} // namespace ns3

#endif // ART_TUNED_APPLICATION_H
