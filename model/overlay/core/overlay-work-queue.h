// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_WORK_QUEUE_H
#define OVERLAY_WORK_QUEUE_H

#include "ns3/overlay-clock.h"
#include "ns3/overlay-meter.h"
#include "ns3/overlay-peer-id.h"
#include "ns3/overlay-process.h"
#include "ns3/overlay-types.h"

#include <array>
#include <map>
#include <optional>

namespace ns3::overlay
{

/** A peer's one processor, and the jobs that wait for it. It knows nothing of messages. */
class WorkQueue
{
  public:
    /** The kinds of job, the most urgent first. */
    enum Lane : uint8_t
    {
        SIGNS,    //!< of life, on which leases depend
        UPKEEP,   //!< and replies, and all else that nothing below covers
        RECORDS,  //!< reading and writing them, for work that has been accepted
        REQUESTS, //!< reads and writes, which alone can be refused
    };

    struct Job
    {
        Lane lane{UPKEEP};
        Time time{};                 //!< that it needs
        std::function<void()> run{}; //!< is called when that has been spent
        OperationId cause{MAINTENANCE};
        PeerId waiter{NO_PEER}; //!< would give up or try again if the job took long
        Time begun{};           //!< when a request began at its origin; the oldest goes first
        std::function<void()> refuse{}; //!< of a request, is called instead of run
        Time arrival{};                 //!< set by the queue
        Time reported{};                //!< likewise
    };

    /** The operations that are held up, by the peer that waits for them. */
    using Delayed = std::map<PeerId, std::vector<OperationId>>;

    /**
     * \param limit how many requests may wait, or 0 for any number
     * \param clock must outlive the queue, as must the meter
     * \param process runs its timers, which must be cancelled when the queue is destroyed
     */
    WorkQueue(const Clock& clock, Process& process, Meter& meter, uint32_t limit)
        : m_clock(clock),
          m_timers(process),
          m_meter(meter),
          m_limit(limit)
    {
    }

    /** Beyond the limit, refuses the request that would be served last, which may be this one. */
    void Add(Job job);

    /** Whether no job waits. One may be running. */
    bool IsEmpty() const;
    /** Whether records are being read or written, or wait for that. */
    bool HasRecordWork() const;
    /** Likewise, for a certain peer. */
    bool HasRecordWorkFor(PeerId waiter) const;

    /** Refuses the requests that have waited for longer than some time. */
    void RefuseOlder(const Time& age);

    /**
     * Lists the jobs that have waited for some time.
     * \param again how long after that a job is listed once more
     */
    Delayed ListDelayed(const Time& age, const Time& again);

  private:
    /** Within a lane: by Job::begun, and then by arrival. */
    using Jobs = std::multimap<Time, Job>;

    /** The lane whose turn it is. Some job must be waiting. */
    Lane ChooseLane();
    void RunNext();
    void EndStep(Lane lane, const Time& spent);

    const Clock& m_clock;
    Process& m_timers;
    Meter& m_meter;
    uint32_t m_limit;
    std::array<Jobs, REQUESTS + 1> m_lanes;
    std::array<uint8_t, REQUESTS> m_passedOver{}; //!< turns in a row; requests count with records
    std::optional<Job> m_running; //!< a job of records stays in its lane instead, until it is done
    bool m_busy{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_WORK_QUEUE_H
