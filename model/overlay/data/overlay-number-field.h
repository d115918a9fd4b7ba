// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NUMBER_FIELD_H
#define OVERLAY_NUMBER_FIELD_H

#include <boost/endian/conversion.hpp>
#include <cstring>
#include <string>
#include <string_view>

namespace ns3::overlay
{

// Numbers as fields that sort as they do. The first byte sets them apart from NULL, which is empty.

constexpr char NOT_NULL = 1;
constexpr size_t NUMBER_SIZE = 9;
constexpr uint64_t SIGN_BIT = uint64_t{1} << 63;

inline std::string
BitsToField(uint64_t bits)
{
    std::string field(NUMBER_SIZE, NOT_NULL);
    boost::endian::store_big_u64(reinterpret_cast<uint8_t*>(&field[1]), bits);
    return field;
}

inline uint64_t
FieldToBits(std::string_view field)
{
    return field.size() < NUMBER_SIZE
               ? 0
               : boost::endian::load_big_u64(reinterpret_cast<const uint8_t*>(&field[1]));
}

inline std::string
IntegerToField(int64_t integer)
{
    return BitsToField(static_cast<uint64_t>(integer) ^ SIGN_BIT);
}

inline int64_t
FieldToInteger(std::string_view field)
{
    return static_cast<int64_t>(FieldToBits(field) ^ SIGN_BIT);
}

inline std::string
RealToField(double real)
{
    // Adding zero turns -0 into 0.
    real += 0.0;
    uint64_t bits = 0;
    std::memcpy(&bits, &real, sizeof(bits));
    return BitsToField(bits & SIGN_BIT ? ~bits : bits | SIGN_BIT);
}

inline double
FieldToReal(std::string_view field)
{
    uint64_t bits = FieldToBits(field);
    bits = bits & SIGN_BIT ? bits ^ SIGN_BIT : ~bits;
    double real = 0;
    std::memcpy(&real, &bits, sizeof(real));
    return real;
}

} // namespace ns3::overlay

#endif // OVERLAY_NUMBER_FIELD_H
