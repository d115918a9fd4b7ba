// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LAUNCH_H
#define OVERLAY_LAUNCH_H

#include <cstdint>
#include <string>
#include <vector>

namespace ns3::overlay
{

/** This process's part in a program that may run on several ranks. */
class Launch
{
  public:
    /** Joins the other ranks, if an MPI launcher has started this process. */
    Launch();
    ~Launch(); // NOLINT(performance-trivially-destructible): it is not trivial with MPI
    Launch(const Launch&) = delete;
    Launch& operator=(const Launch&) = delete;

    /** Whether this is the process that prints and writes. */
    bool IsFirst() const
    {
        return m_rank == 0;
    }

    /** How many ranks are running. */
    uint32_t GetCount() const
    {
        return m_count;
    }

    /**
     * Returns if so many ranks are running, and else starts the command again under mpirun.
     *
     * \throws Error if that is impossible
     */
    void Spread(uint32_t ranks, std::vector<std::string> command) const;

    /** Ends the other ranks, which would wait for this one for ever. */
    void Abort(int status) const;

    /** Makes the simulator a distributed one, if there are several ranks, until End. */
    void BeginSimulation() const;
    void EndSimulation() const;

  private:
    int m_rank{0};
    int m_count{1};
    bool m_joined{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_LAUNCH_H
