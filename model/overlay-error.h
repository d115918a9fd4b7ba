// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_ERROR_H
#define OVERLAY_ERROR_H

#include <sstream>
#include <stdexcept>

namespace ns3::overlay
{

/**
 * \ingroup overlay-helpers
 * The exception for bad input or configuration. Its message is one line that names the cause.
 */
class Error : public std::runtime_error
{
  public:
    using std::runtime_error::runtime_error;
};

/**
 * \ingroup overlay-helpers
 * Joins values into a text.
 * \param parts anything that a stream can print
 * \return the parts as printed, with nothing between them
 */
template <class... Parts>
std::string
Concat(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

/**
 * \ingroup overlay-helpers
 * Checks input or configuration. Unlike NS_ASSERT, it does so in optimized builds too.
 * \param condition what must hold
 * \param message the parts of the error's message, as for Concat()
 * \throws Error if the condition is false
 */
template <class Condition, class... Parts>
void
Require(const Condition& condition, const Parts&... message)
{
    if (!condition)
    {
        throw Error(Concat(message...));
    }
}

} // namespace ns3::overlay

#endif // OVERLAY_ERROR_H
