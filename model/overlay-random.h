// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_RANDOM_H
#define OVERLAY_RANDOM_H

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <vector>

namespace ns3::overlay
{

/**
 * \ingroup overlay-toolkit
 * Makes a uniform random variable.
 * \param stream the random stream, or -1 for an automatic one
 * \return the variable
 */
inline Ptr<UniformRandomVariable>
MakeUniform(int64_t stream)
{
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(stream);
    return random;
}

/**
 * \ingroup overlay-toolkit
 * Draws an integer. Unlike with UniformRandomVariable::GetInteger, the bound may exceed 32 bits.
 * \param random the variable to draw from
 * \param bound at least 1
 * \return an integer from 0 to bound - 1
 */
inline uint64_t
Below(UniformRandomVariable& random, uint64_t bound)
{
    return std::min(bound - 1,
                    static_cast<uint64_t>(random.GetValue(0, static_cast<double>(bound))));
}

/**
 * \ingroup overlay-toolkit
 * Puts items in random order. Unlike std::shuffle, it gives the same order with every standard
 * library.
 * \param items the items to reorder
 * \param random the variable to draw from
 */
template <class T>
void
Shuffle(std::vector<T>& items, UniformRandomVariable& random)
{
    for (size_t i = items.size(); i > 1; --i)
    {
        std::swap(items[i - 1], items[Below(random, i)]);
    }
}

/**
 * \ingroup overlay-toolkit
 * Hashes an integer. It serves for values that look random but that any peer can compute, such as
 * an identifier from an address.
 * \param value the integer
 * \return its hash; no two integers have the same
 */
inline uint64_t
Mix(uint64_t value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

/**
 * \ingroup overlay-toolkit
 * Reads a pseudo-random sequence at any index, without drawing the numbers before it.
 * \param seed selects the sequence
 * \param index the place in the sequence
 * \return a number in [0, 1)
 */
inline double
UnitAt(uint64_t seed, uint64_t index)
{
    return static_cast<double>(Mix(Mix(seed) + (index + 1) * 0x9e3779b97f4a7c15) >> 11) * 0x1p-53;
}

} // namespace ns3::overlay

#endif // OVERLAY_RANDOM_H
