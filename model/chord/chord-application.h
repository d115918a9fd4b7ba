// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHORD_APPLICATION_H
#define CHORD_APPLICATION_H

#include "ns3/overlay-application.h"

namespace ns3
{

/** A peer of Chord (Stoica et al., 2001). Keys are not hashed, so that ranges lie together. */
class ChordApplication : public OverlayApplication
{
  public:
    static TypeId GetTypeId();
    std::unique_ptr<overlay::Builder> CreateBuilder() const override;

  protected:
    uint32_t m_successors{0};
};

/** A peer of H-F-Chord(alpha): Fibonacci fingers, offset by a hash, and routing with look-ahead. */
class HfChordApplication : public ChordApplication
{
  public:
    static TypeId GetTypeId();
    std::unique_ptr<overlay::Builder> CreateBuilder() const override;

  private:
    double m_alpha{0};
    uint32_t m_expectedPeers{0};
};

/**
 * A peer of LPRS-Chord (Zhang, Goel and Govindan, 2003), which learns near fingers from lookups.
 */
class LprsChordApplication : public ChordApplication
{
  public:
    static TypeId GetTypeId();
    std::unique_ptr<overlay::Builder> CreateBuilder() const override;

  private:
    uint32_t m_samples{0};
    uint32_t m_warmUp{0};
};

} // namespace ns3

#endif // CHORD_APPLICATION_H
