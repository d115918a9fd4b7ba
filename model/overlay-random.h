// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_RANDOM_H
#define OVERLAY_RANDOM_H

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <vector>

namespace ns3::overlay
{

/** A uniform variable on a fixed stream, or on an automatic one if the stream is -1. */
inline Ptr<UniformRandomVariable>
MakeUniform(int64_t stream)
{
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(stream);
    return random;
}

/** A random integer below a bound that may exceed 32 bits. */
inline uint64_t
Below(UniformRandomVariable& random, uint64_t bound)
{
    return std::min(bound - 1,
                    static_cast<uint64_t>(random.GetValue(0, static_cast<double>(bound))));
}

/** Unlike std::shuffle, this gives the same order with every standard library. */
template <class T>
void
Shuffle(std::vector<T>& items, UniformRandomVariable& random)
{
    for (size_t i = items.size(); i > 1; --i)
    {
        std::swap(items[i - 1], items[Below(random, i)]);
    }
}

/** A well-mixed function of an integer, for randomness that must be repeatable by index. */
inline uint64_t
Mix(uint64_t value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

/** The number in [0, 1) at an index of the sequence that a seed names. */
inline double
UnitAt(uint64_t seed, uint64_t index)
{
    return static_cast<double>(Mix(Mix(seed) + (index + 1) * 0x9e3779b97f4a7c15) >> 11) * 0x1p-53;
}

} // namespace ns3::overlay

#endif // OVERLAY_RANDOM_H
