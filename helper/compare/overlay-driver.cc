// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-driver.h"

#include "overlay-ranks.h"
#include "overlay-text-table.h"

#include "ns3/overlay-error.h"
#include "ns3/overlay-events.h"
#include "ns3/overlay-random.h"

namespace ns3::overlay
{

static std::vector<std::string>
CellsOfAnswer(const Query& query, std::vector<Row> rows)
{
    const bool ids = query.aggregates.empty() && !query.groups;
    if (ids && query.order.empty())
    {
        std::sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) { return a.id < b.id; });
    }
    std::vector<std::string> cells;
    for (const Row& row : rows)
    {
        for (const Cell& cell : ids ? std::vector<Cell>{row.id} : row.cells)
        {
            const bool text = std::holds_alternative<std::string>(cell);
            cells.push_back(text ? TextCell(ShowCell(cell)) : ShowCell(cell));
        }
    }
    return cells;
}

void
SimulateFor(const Time& duration)
{
    Simulator::Stop(duration);
    Simulator::Run();
}

Driver::Driver(const Scenario& scenario,
               Workload& workload,
               OverlayPopulation& population,
               OverlayObserver& observer,
               ProgressLine& progress)
    : m_scenario(scenario),
      m_workload(workload),
      m_testbed{population, observer, population.GetHosts().front(), nullptr},
      m_progress(progress)
{
    if (ranks::Count() > 1)
    {
        Tick();
    }
}

void
Driver::Perform(const char* stage, Tasks tasks, const Time& duration, bool measured)
{
    m_stage = stage;
    const AnswerSink keep =
        [this](OperationId id, uint32_t number, const Query& query, const std::vector<Row>& rows) {
            m_answers.push_back({id, number, rows.size(), CellsOfAnswer(query, rows)});
        };
    m_testbed.answers = measured ? keep : nullptr;
    Take(std::move(tasks), duration, ARRIVAL_STREAM);
    Simulator::Run();
    Require(!m_scenario.program.TakesPart() ||
                (!m_next && m_ended == m_begun && Simulator::Now() >= m_start + duration),
            "the program has stopped the simulation; leave that to the experiment");
}

void
Driver::Offer(Tasks tasks, const Time& duration)
{
    m_stage = nullptr;
    m_testbed.answers = nullptr;
    Take(std::move(tasks), duration, WARMUP_ARRIVAL_STREAM);
    SimulateFor(duration);
}

void
Driver::Take(Tasks tasks, const Time& duration, int64_t stream)
{
    m_tasks = std::move(tasks);
    if (!m_tasks.timed && !duration.IsZero())
    {
        const bool poisson = m_scenario.workload.IsPoisson();
        m_tasks = std::move(m_tasks).Spread(duration, poisson ? MakeUniform(stream) : nullptr);
    }
    m_start = Simulator::Now();
    m_duration = duration;
    m_begun = m_ended = 0;
    m_next = m_tasks.next();
    if (duration.IsZero())
    {
        while (m_next && m_begun < m_scenario.concurrency)
        {
            BeginNext();
        }
    }
    else if (m_next && m_next->due.IsZero())
    {
        BeginNext();
    }
    duration.IsZero() ? CheckFinished() : Pace();
}

void
Driver::Pace()
{
    if (m_next && m_next->due >= m_duration + TimeStep(m_stage != nullptr))
    {
        m_next.reset();
    }
    if (!m_next)
    {
        CheckFinished();
        return;
    }
    After(m_start + m_next->due - Simulator::Now(), [this] {
        BeginNext();
        Pace();
    });
}

void
Driver::BeginNext()
{
    const Completion done = [this, awaited = m_stage != nullptr](const Result&) {
        if (awaited)
        {
            ranks::Count() == 1 ? OnEnded() : void(++m_endedHere);
        }
    };
    if (const std::optional<Task> task = std::exchange(m_next, m_tasks.next()))
    {
        m_begun += Begin(*task, done);
    }
}

bool
Driver::Begin(const Task& task, const Completion& done)
{
    if (IsData(task.operation))
    {
        return m_workload.Begin(task, m_testbed, done);
    }
    OverlayPopulation& population = m_testbed.population;
    if (task.operation == Operation::JOIN)
    {
        const bool keyed = m_scenario.dynamics.joinWith == "key";
        population.Join(task.origin, keyed ? std::optional(task.record.key) : std::nullopt, done);
    }
    else if (const Ptr<Node> member = population.Pick(task.origin))
    {
        population.Depart(member, true, done);
    }
    else if (const Ptr<OverlayApplication> gone = population.PeerOn(m_testbed.firstHost))
    {
        // With no member left, the leave is counted as the failure that it is.
        gone->Leave(done);
    }
    return true;
}

void
Driver::OnEnded()
{
    m_progress.Show(m_stage, ++m_ended, std::max(m_tasks.count, m_begun));
    while (m_duration.IsZero() && m_next && m_begun - m_ended < m_scenario.concurrency)
    {
        BeginNext();
    }
    CheckFinished();
}

void
Driver::CheckFinished()
{
    if (m_stage && !m_next && m_ended == m_begun)
    {
        Simulator::Stop(std::max(Time(0), m_start + m_duration - Simulator::Now()));
    }
}

std::vector<QueryAnswer>
Driver::TakeAnswers()
{
    std::vector<QueryAnswer> answers = ranks::Gather(std::exchange(m_answers, {}));
    std::stable_sort(answers.begin(),
                     answers.end(),
                     [](const QueryAnswer& a, const QueryAnswer& b) { return a.query < b.query; });
    return answers;
}

void
Driver::Tick()
{
    After(MilliSeconds(10), [this] {
        m_testbed.observer.Synchronize();
        m_testbed.population.Synchronize();
        for (uint64_t ended = ranks::Sum(std::exchange(m_endedHere, 0)); ended > 0; --ended)
        {
            OnEnded();
        }
        Tick();
    });
}

} // namespace ns3::overlay
