// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_NUMBER_H
#define OVERLAY_NUMBER_H

#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace ns3::overlay
{

/** A finite decimal number, and nothing else: no spaces, hexadecimal, "inf" or "nan". */
inline std::optional<double>
ParseNumber(std::string_view text)
{
    const std::string copy(text);
    if (copy.empty() || copy.find_first_not_of("0123456789+-.eE") != std::string::npos)
    {
        return std::nullopt;
    }
    char* end = nullptr;
    const double value = std::strtod(copy.c_str(), &end);
    return *end == '\0' && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

} // namespace ns3::overlay

#endif // OVERLAY_NUMBER_H
