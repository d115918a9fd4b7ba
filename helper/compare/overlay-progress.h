// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PROGRESS_H
#define OVERLAY_PROGRESS_H

#include <chrono>
#include <string>

namespace ns3::overlay
{

/**
 * One line on standard error that says how far a run is. It is silent unless that is a terminal.
 */
class ProgressLine
{
  public:
    explicit ProgressLine(std::string title);
    ~ProgressLine();
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    void Show(const std::string& stage);
    /** Cheap enough to call for every operation. */
    void Show(const char* stage, uint64_t done, uint64_t total);

  private:
    std::string m_title;
    bool m_terminal;
    std::chrono::steady_clock::time_point m_shown;
};

} // namespace ns3::overlay

#endif // OVERLAY_PROGRESS_H
