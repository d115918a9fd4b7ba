// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_WORKLOAD_H
#define OVERLAY_WORKLOAD_H

#include "ns3/overlay-application.h"
#include "ns3/overlay-record-set.h"

#include <optional>

namespace ns3
{

class OverlayObserver;
class OverlayPopulation;

namespace overlay
{

struct Freshness;
struct Query;
struct Row;
class ValueSizes;

/**
 * \ingroup overlay-helpers
 * One operation of a workload.
 */
struct Task
{
    Operation operation{Operation::LOOKUP}; //!< its kind
    Record record{};                        //!< what is written, or the lowest key that is read
    Key high{0};                            //!< the highest key of a range
    double origin{0};                       //!< in [0, 1): which of the live peers begins it
    size_t item{0}; //!< for the workload's own use, such as the number of a query or a row
    Time due{};     //!< from the start of its phase, if the tasks are timed
    std::optional<uint32_t> size{}; //!< of the value that is written, if not as `--valueSize` says
    bool readsFirst{false};         //!< an update that follows a lookup of its record
};

/**
 * \ingroup overlay-helpers
 * A stream of tasks, each of which is drawn when the one before it begins.
 */
struct Tasks
{
    /** Gives the next task, or nothing after the last. */
    std::function<std::optional<Task>()> next{[] { return std::optional<Task>(); }};
    uint64_t count{0}; //!< how many there are; of timed ones, an estimate will do
    bool timed{false}; //!< whether each says when it is due, which is never before the last

    /**
     * \param list the tasks in their order
     * \return a stream of them
     */
    static Tasks Of(std::vector<Task> list);

    /**
     * \param change may alter a task, and says whether to keep it
     * \return those that it keeps, with the count of all
     */
    Tasks Filter(std::function<bool(Task&)> change) &&;
    /**
     * \param most how many to keep
     * \return the first tasks
     */
    Tasks First(uint64_t most) &&;
    /**
     * Times the tasks, so that all begin within a duration.
     * \param duration that time
     * \param random makes them a Poisson stream; without it, the gaps are even
     * \return the timed tasks
     */
    Tasks Spread(const Time& duration, Ptr<UniformRandomVariable> random) &&;
    /**
     * \param others more tasks
     * \param random draws their places among these
     * \return all of them
     */
    Tasks Mix(Tasks others, Ptr<UniformRandomVariable> random) &&;
    /** \return how many are left, after drawing them all */
    uint64_t Exhaust() &&;
};

/** A part of a run that has tasks of its own. */
enum class Phase : uint8_t
{
    WARMUP,      //!< runs before the measurement, if there is a warm-up
    MEASUREMENT, //!< is what the results show
    REHEARSAL    //!< shows attackers which peers are the busiest, in a simulation of its own
};

/** Is told what one of the user's queries, numbered from 1, has returned. */
using AnswerSink = std::function<
    void(OperationId id, uint32_t number, const Query& query, const std::vector<Row>& rows)>;

/** The running overlay on which a task begins. */
struct Testbed
{
    OverlayPopulation& population; //!< its peers
    OverlayObserver& observer;     //!< which checks their answers
    Ptr<Node> firstHost;           //!< the origin if no member is left
    AnswerSink answers;            //!< for answers.csv; empty outside the measurement

    /**
     * \param task one that is about to begin
     * \return the peer that Task::origin picks, or null if another rank has it
     */
    Ptr<OverlayApplication> PickOrigin(const Task& task) const;
};

/**
 * \ingroup overlay-helpers
 * The records with which a run starts, and the reads and writes that it then meets. See
 * OverlayExperiment::SetWorkload.
 */
class Workload
{
  public:
    virtual ~Workload() = default;

    /** \return the records at the start */
    virtual std::shared_ptr<const RecordSet> GetRecords() const = 0;
    /** \return the highest key that a record may have */
    virtual Key GetMaxKey() const = 0;

    /** \return the sizes of the values, or null if they are as `--valueSize` says */
    virtual std::shared_ptr<const ValueSizes> GetValueSizes() const
    {
        return nullptr;
    }

    /** \return the key that a joiner brings, for a share in [0, 1); by default a record's */
    virtual std::function<Key(double)> GetJoinKeys() const;

    /**
     * The tasks of a phase. They are the same at every call, on every rank and for every overlay,
     * so a run can look through them beforehand. The workload must outlive them.
     * \param phase which
     * \return its tasks
     */
    virtual Tasks Draw(Phase phase) const = 0;

    /**
     * Turns a task into one that takes the same route and changes nothing.
     * \param task is changed
     * \return false if there is none
     */
    virtual bool Rehearse(Task& task) const;

    /**
     * Begins a read or a write. Every rank makes the call, and the one that has the origin acts.
     * \param task what to begin
     * \param testbed where
     * \param done is to be called once, on that rank
     * \return false, on all ranks, if the task is left out
     */
    virtual bool Begin(const Task& task, const Testbed& testbed, Completion done);

    /**
     * \return how its answers compare with the truth, if that changes by itself; else null
     * \internal
     */
    virtual const std::vector<Freshness>* GetFreshness() const
    {
        return nullptr;
    }
};

} // namespace overlay
} // namespace ns3

#endif // OVERLAY_WORKLOAD_H
