// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_COMPARISON_H
#define OVERLAY_COMPARISON_H

namespace ns3::overlay
{

/**
 * \ingroup overlay-helpers
 * Runs the whole of the program overlay-compare. A program that registers an overlay of its own in
 * the Catalog can call this to compare it with the others.
 * \param argc the number of arguments, as main gets it
 * \param argv the program's name and its flags
 * \return the exit status: 0 if the run finished, 1 for a bad flag or file, and 2 for an internal
 *     fault
 */
int RunComparison(int argc, const char* const* argv);

} // namespace ns3::overlay

#endif // OVERLAY_COMPARISON_H
