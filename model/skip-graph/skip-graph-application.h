// SPDX-License-Identifier: GPL-2.0-only

#ifndef SKIP_GRAPH_APPLICATION_H
#define SKIP_GRAPH_APPLICATION_H

#include "ns3/overlay-application.h"

namespace ns3
{

/** A peer of a skip graph (Aspnes and Shah, 2003), with one node for each peer. */
class SkipGraphApplication : public OverlayApplication
{
  public:
    static TypeId GetTypeId();
    std::unique_ptr<overlay::Builder> CreateBuilder() const override;
};

} // namespace ns3

#endif // SKIP_GRAPH_APPLICATION_H
