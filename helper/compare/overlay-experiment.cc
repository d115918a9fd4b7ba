// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-experiment.h"

#include "overlay-attribute-flags.h"
#include "overlay-balancer.h"
#include "overlay-driver.h"
#include "overlay-memory.h"
#include "overlay-network.h"
#include "overlay-peer-view.h"
#include "overlay-progress.h"
#include "overlay-ranks.h"
#include "overlay-table-workload.h"

#include "ns3/boolean.h"
#include "ns3/cloud-net-device.h"
#include "ns3/overlay-adversary.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-catalog.h"
#include "ns3/overlay-churn.h"
#include "ns3/overlay-error.h"
#include "ns3/overlay-failures.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-random.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::overlay
{

namespace
{

/** The rows of the time series. */
constexpr int64_t SAMPLES = 60;

/** Ends the simulation also when an Error leaves it. */
class SimulationScope
{
  public:
    explicit SimulationScope(const Launch& launch)
        : m_launch(launch)
    {
        // Until its first run, ns-3 keeps every Time in a set, in case the resolution changes.
        Simulator::Run();
        Simulator::Destroy();
        launch.BeginSimulation();
    }

    ~SimulationScope()
    {
        // Ending takes all ranks, and the others know nothing of an Error.
        if (std::uncaught_exceptions() == 0 || m_launch.GetCount() == 1)
        {
            m_launch.EndSimulation();
        }
    }

  private:
    const Launch& m_launch;
};

class Experiment
{
  public:
    Experiment(const Scenario& scenario, const std::string& overlay);
    Report Run();

  private:
    void Install();
    void FitAttributes();
    /** Makes bad answers results rather than faults, where the scenario is beyond the guarantee. */
    void WaiveGuarantee();
    void CrashSome();
    /** Makes some peers hostile. Sybils also draw all reads to their key. */
    void Corrupt(std::vector<Task>& tasks);
    void StartChurn();
    void TakeSample();

    /**
     * Lets repairs and balancing finish.
     * \return the invariant that stays broken, or ""
     */
    std::string Settle();
    void RunFor(const Time& duration);

    const PeerView& AnyPeer() const
    {
        return m_first->GetView();
    }

    const Scenario& m_scenario;
    const TableWorkload* m_table;
    Report m_report;
    ProgressLine m_progress;
    OverlayHelper m_helper;
    std::shared_ptr<const RecordSet> m_records;
    std::unique_ptr<Network> m_network;
    std::unique_ptr<OverlayObserver> m_observer;
    std::unique_ptr<OverlayPopulation> m_population;
    std::unique_ptr<Driver> m_driver;
    std::unique_ptr<OverlayAdversary> m_adversary;
    Ptr<OverlayApplication> m_first;
    Ptr<OverlayKeyDistribution> m_keys;
    Ptr<OverlayChurn> m_churn;
    EventId m_sampler;
    bool m_maintained{false};
};

/** The same routes as the data operations take, without their effects. */
std::vector<Task>
Rehearsal(std::vector<Task> tasks, bool table)
{
    // The records of a row cannot be reached without writing them.
    EraseIf(tasks, [table](const Task& task) { return table && IsWrite(task.operation); });
    EraseIf(tasks, [](const Task& task) { return !IsData(task.operation); });
    for (Task& task : tasks)
    {
        if (IsWrite(task.operation))
        {
            task.operation = Operation::LOOKUP;
        }
    }
    return tasks;
}

/** Whether the inserts would take a peer beyond its limit, so that peers move. */
bool
Overloads(const std::vector<Task>& tasks, const RecordSet& records, uint32_t peers)
{
    const uint64_t mean = records.GetSize() / peers;
    std::unordered_map<uint64_t, uint64_t> added;
    return AnyOf(tasks, [&](const Task& task) {
        return task.operation == Operation::INSERT &&
               mean + ++added[records.Rank(task.record) / std::max<uint64_t>(1, mean)] >
                   Balancer::InitialLimit(mean);
    });
}

Experiment::Experiment(const Scenario& scenario, const std::string& overlay)
    : m_scenario(scenario),
      m_table(scenario.table.workloads.empty() ? nullptr
                                               : scenario.table.workloads.at(overlay).get()),
      m_progress(overlay, scenario.progress),
      m_helper(overlay),
      m_keys(MakeKeys(scenario.distribution))
{
    m_report.name = overlay;
}

Report
Experiment::Run()
{
    const auto began = std::chrono::steady_clock::now();
    const Dynamics& dynamics = m_scenario.dynamics;
    m_records = m_table
                    ? m_table->GetRecords()
                    : m_keys->Generate(m_scenario.recordsPerPeer * m_scenario.peers, RECORD_STREAM);
    std::vector<Task> tasks =
        m_table ? m_table->GetTasks()
                : DrawTasks(m_scenario.counts,
                            m_scenario.peers + m_scenario.counts.joins * m_scenario.phased,
                            *m_records,
                            *MakeKeys(m_scenario.insertDistribution),
                            TASK_STREAM);
    m_maintained = m_scenario.NeedsMaintenance() ||
                   (dynamics.repair && Overloads(tasks, *m_records, m_scenario.CountMembers()));
    Install();

    if (m_scenario.network.connections == "warm" && !m_scenario.network.IsDirect())
    {
        m_driver->Perform("warming up", Rehearsal(tasks, m_table), Time(0));
    }
    if (dynamics.fail > 0)
    {
        CrashSome();
    }
    if (m_scenario.attack.share > 0)
    {
        Corrupt(tasks);
    }
    m_observer->ResetCosts();
    m_network->ScheduleEvents(m_population->GetHosts());
    StartChurn();
    TakeSample();
    if (m_scenario.phased)
    {
        const auto reads = std::stable_partition(tasks.begin(), tasks.end(), [](const Task& task) {
            return !IsRead(task.operation) && task.operation != Operation::SELECT;
        });
        m_driver->Perform("change", {tasks.begin(), reads}, Time(0));
        Settle();
        tasks.erase(tasks.begin(), reads);
    }
    m_driver->Perform("operation", tasks, m_scenario.duration);
    m_sampler.Cancel();
    if (m_report.samples.back().time < Simulator::Now())
    {
        TakeSample();
        m_sampler.Cancel();
    }

    const auto maintenance = m_observer->GetMaintenance();

    const std::string broken = Settle();
    if (AnyPeer().IsRepairing() && m_observer->IsSevered())
    {
        m_report.warnings.push_back("warning: crashes left some peers of " + m_report.name +
                                    " with no link to the others, which is beyond its guarantee");
    }
    m_observer->Merge();
    m_report.answers = m_driver->TakeAnswers();
    m_report.operations = m_observer->GetOperations();
    m_report.overlay = m_observer->GetOverlay();
    std::tie(m_report.overlay.maintenanceMessages, m_report.overlay.maintenanceBytes) = maintenance;
    m_report.faults = m_observer->GetFaults();
    if (!broken.empty())
    {
        m_report.faults.push_back("an invariant stays broken: " + broken);
    }
    m_report.wallSeconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    m_report.peakMemory = ranks::Max(PeakMemory());
    return std::move(m_report);
}

void
Experiment::Install()
{
    const NetworkOptions& options = m_scenario.network;
    m_progress.Show("building the network");
    NodeContainer nodes;
    NodeContainer clients;
    for (uint32_t i = 0; i < m_scenario.peers; ++i)
    {
        (i < m_scenario.CountMembers() ? nodes : clients).Create(1, ranks::OfNextNode());
    }
    m_network = std::make_unique<Network>(m_scenario, NodeContainer(nodes, clients));
    if (options.IsDirect())
    {
        m_helper.UseDirectChannel(m_network->GetHelper().GetDirectChannel());
    }
    else if (!options.HasPackets())
    {
        m_helper.UseDirectChannel(m_network->GetHelper().GetTcpModelChannel());
        if (const std::string beyond = m_network->ExplainModelLimits(); !beyond.empty())
        {
            m_report.warnings.push_back(
                "warning: --transport=tcp-model has not been checked with " + beyond +
                "; confirm the results with --transport=tcp");
        }
    }
    else if (!options.pcap.empty())
    {
        m_network->EnablePcap(options.pcap + "-" + m_report.name);
    }

    m_progress.Show("installing the peers");
    FitAttributes();
    m_helper.SetRecords(m_records);
    m_helper.SetRoundTrips(m_network->GetHelper().GetRoundTrips());
    m_helper.AssignStreams(FIRST_OVERLAY_STREAM, nodes.GetN());
    const ApplicationContainer peers = m_helper.Install(nodes);
    m_report.mapBytes = m_helper.GetMapBytes();
    m_report.setupMessages = ranks::Sum(m_helper.GetSetupMessages());
    m_first = DynamicCast<OverlayApplication>(peers.Get(0));
    m_report.effective = ReadAttributes(*m_first);
    m_observer = std::make_unique<OverlayObserver>(peers, m_records);
    if (ranks::Count() == 1)
    {
        m_observer->ExplainLatency(m_network->GetHelper().GetDelays());
    }
    if (m_network->GetLongestOutage() > AnyPeer().GetRuntime().settings.maxOutage)
    {
        m_observer->PermitLosses();
    }
    WaiveGuarantee();
    m_population = std::make_unique<OverlayPopulation>(m_helper, nodes, peers, *m_observer, [this] {
        const auto node = CreateObject<Node>(ranks::OfNextNode());
        m_network->GetHelper().Install(node);
        return node;
    });
    std::for_each(clients.Begin(), clients.End(), [this](Ptr<Node> host) {
        m_population->AddClient(host);
    });
    m_driver =
        std::make_unique<Driver>(m_scenario, m_table, *m_population, *m_observer, m_progress);
    m_progress.FollowSimulation();
    RunFor(TimeStep(1));
}

void
Experiment::FitAttributes()
{
    const auto fit = [this](const std::string& name, const AttributeValue& value) {
        if (!m_scenario.IsAttributeGiven(name))
        {
            m_helper.SetAttribute(name, value);
        }
    };
    const Time timeout =
        m_scenario.IsAttributeGiven("Timeout")
            ? Flags::ParseTime(m_scenario.flags.at("ns3::OverlayApplication::Timeout"), Time::Max())
            : m_network->GetTimeout();
    fit("Timeout", TimeValue(timeout));
    // A heartbeat must outlast a round trip. Timeout is at least four of the longest.
    const bool fixed = m_scenario.dynamics.timeouts == "fixed";
    // It must also outlast a full queue on the slowest link, or a busy peer would lose its lease.
    UintegerValue queueBytes;
    CreateObject<CloudNetDevice>()->GetAttribute("QueueBytes", queueBytes);
    const Time queue =
        m_scenario.network.IsDirect()
            ? Time(0)
            : Seconds(8.0 * queueBytes.Get() / m_network->GetHelper().GetLowestRate().GetBitRate());
    const Time heartbeat = fixed ? timeout * 5 / 4
                                 : std::max({std::min(timeout * 5 / 4, Seconds(5)),
                                             timeout * 5 / 16,
                                             std::min(queue, timeout)});
    fit("Heartbeat", TimeValue(heartbeat));
    if (fixed)
    {
        fit("Deadline", TimeValue(Time(0)));
    }
    if (m_scenario.processing)
    {
        const auto processing = m_scenario.processing->Create<RandomVariableStream>();
        processing->SetStream(PROCESSING_STREAM);
        m_helper.SetAttribute("Processing", PointerValue(processing));
    }
    fit("MaxOutage", TimeValue(std::max(heartbeat * 12, m_network->GetLongestOutage())));
    fit("Repair", BooleanValue(m_maintained));
    fit("Paths", UintegerValue(m_scenario.attack.paths));
    fit("Relay", BooleanValue(m_scenario.network.impairments.relay));
    fit("MaxKey", UintegerValue(m_table ? m_table->GetMaxKey() : m_keys->GetMaxKey()));
    if (m_scenario.network.connections == "warm")
    {
        fit("MaxConnections", UintegerValue(16000));
        fit("IdleTimeout", TimeValue(Time(0)));
    }
    TypeId::AttributeInformation info;
    if (Catalog::CreateFactory(m_report.name)
            .GetTypeId()
            .LookupAttributeByName("ExpectedPeers", &info) &&
        info.initialValue->SerializeToString(info.checker) == "0" &&
        m_scenario.counts.joins > m_scenario.counts.leaves)
    {
        m_helper.SetAttribute("ExpectedPeers",
                              UintegerValue(m_scenario.CountMembers() + m_scenario.counts.joins -
                                            m_scenario.counts.leaves));
    }
}

void
Experiment::WaiveGuarantee()
{
    // Without repair no range has two owners and no copy is outdated, whatever the network does.
    const bool ordered = AnyPeer().GetOrdered();
    const std::string cause = m_scenario.attack.share > 0            ? "hostile peers"
                              : !ordered || !AnyPeer().IsRepairing() ? ""
                              : m_scenario.attack.paths > 1 ? "reads from copies with --paths"
                                                            : ExplainWaiver(m_scenario);
    if (!cause.empty())
    {
        m_report.warnings.push_back("the guarantee does not cover " + cause +
                                    ", so bad answers count as stale");
    }
    if (!cause.empty() || (!ordered && m_scenario.network.impairments.PartsMembers()))
    {
        m_observer->WaiveGuarantee();
    }
}

void
Experiment::Corrupt(std::vector<Task>& tasks)
{
    const AttackOptions& options = m_scenario.attack;
    const uint32_t members = m_population->GetHosts().size();
    const uint32_t count = std::min<uint32_t>(members - 1, std::lround(options.share * members));
    const auto random = MakeUniform(ATTACKER_STREAM);
    ObjectFactory attack = options.CreateFactory();
    std::vector<Ptr<Node>> hosts;
    if (options.IsSybil())
    {
        const Record target = m_records->At(Below(*random, m_records->GetSize()));
        attack.Set("Key", UintegerValue(target.key));
        hosts = PickNearest(*m_population, count, target.key);
        for (Task& task : tasks)
        {
            if (IsRead(task.operation))
            {
                task.high = target.key + (task.high - task.record.key);
                task.record = target;
            }
        }
    }
    else if (options.at == "busiest")
    {
        // With other reads than the measured ones, or the attackers would be the owners of just
        // those keys.
        TaskCounts counts{std::max(2000U, 4 * members), 0};
        counts.zipf = m_scenario.counts.zipf;
        const std::vector<Task> rehearsal =
            m_table ? Rehearsal(tasks, true)
                    : DrawTasks(counts, members, *m_records, *m_keys, REHEARSAL_STREAM);
        hosts = PickBusiest(*m_population, count, [&] {
            m_driver->Perform("rehearsal", rehearsal, Time(0));
        });
        m_driver->TakeAnswers();
    }
    else
    {
        hosts = PickPeers(*m_population, count, *random);
    }
    m_adversary = std::make_unique<OverlayAdversary>(*m_population, attack);
    for (const Ptr<Node>& host : hosts)
    {
        m_adversary->Corrupt(host);
    }
    m_adversary->CorruptNewcomers(options.share, NEW_ATTACKER_STREAM);
}

void
Experiment::CrashSome()
{
    const auto random = MakeUniform(CRASH_STREAM);
    const uint32_t count = m_scenario.CountVictims();
    const std::string& by = m_scenario.dynamics.failBy;
    const auto siteOf = [this](Ptr<Node> host) { return m_network->GetHelper().GetSiteOf(host); };
    const std::vector<Ptr<Node>> victims =
        by == "site"   ? PickSites(*m_population, count, *random, siteOf)
        : by == "keys" ? PickAdjacent(*m_population, count, *random)
                       : PickPeers(*m_population, count, *random);
    Require(count == 0 || !victims.empty(),
            "--failBy=site: every site has more than the ",
            count,
            " peers of --fail");
    if (victims.size() < count)
    {
        m_report.warnings.push_back(Concat("--failBy=site: whole sites make up ",
                                           victims.size(),
                                           " of the ",
                                           count,
                                           " peers of --fail"));
    }
    for (const auto& victim : victims)
    {
        m_population->Depart(victim, false);
    }
    if (AnyPeer().IsRepairing())
    {
        m_progress.Show("repairing");
        const Settings& settings = AnyPeer().GetRuntime().settings;
        RunFor(m_scenario.dynamics.repairTime.value_or(settings.Patience() * 2));
        // A survivor that has lost all its neighbours waits far longer than others before it goes
        // on.
        const auto isWaiting = [this](const Ptr<Node>& host) {
            const Ptr<OverlayApplication> peer = m_population->PeerOn(host);
            const OrderedView* ordered = peer ? peer->GetView().GetOrdered() : nullptr;
            return ordered && ordered->GetState().IsMember() && !ordered->GetState().MayServe();
        };
        const Time limit = Simulator::Now() + settings.Patience() * 8;
        while (!m_scenario.dynamics.repairTime && Simulator::Now() < limit &&
               ranks::Max(AnyOf(m_population->GetHosts(), isWaiting)))
        {
            RunFor(settings.Patience());
        }
    }
}

void
Experiment::StartChurn()
{
    const Dynamics& dynamics = m_scenario.dynamics;
    if (dynamics.churn.empty())
    {
        return;
    }
    m_churn = CreateObject<OverlayChurn>();
    m_churn->AssignStreams(CHURN_STREAM);
    if (dynamics.joinWith == "key")
    {
        const auto ofRecords = [this](double share) {
            return m_records->At(share * m_records->GetSize()).key;
        };
        m_churn->SetJoinKeys(m_table ? ofRecords : m_keys->GetQuantile());
    }
    if (dynamics.trace)
    {
        m_churn->Replay(*m_population, *dynamics.trace, m_scenario.duration);
        return;
    }
    m_churn->SetAttribute("Lifetime", StringValue(dynamics.churn));
    m_churn->Start(*m_population, m_scenario.duration);
}

void
Experiment::TakeSample()
{
    const auto [messages, bytes] = m_observer->GetMaintenance();
    std::vector<Sample>& samples = m_report.samples;
    samples.push_back({Simulator::Now(), m_population->CountMembers(), messages, bytes});
    // The calm after the churn, while the last operations end, must not thin the upkeep out.
    if (samples.size() > 1 && (m_scenario.duration.IsZero() || samples.size() <= SAMPLES + 1))
    {
        const Sample& before = samples[samples.size() - 2];
        m_report.peerSeconds += (samples.back().time - before.time).GetSeconds() *
                                (before.peers + samples.back().peers) / 2;
        m_report.upkeep = m_observer->GetUpkeep();
    }
    if (!m_scenario.duration.IsZero())
    {
        m_sampler = After(m_scenario.duration / SAMPLES, [this] { TakeSample(); });
    }
}

std::string
Experiment::Settle()
{
    m_progress.Show("settling");
    const Settings& settings = AnyPeer().GetRuntime().settings;
    // Messages that are still under way count too, and so do the repairs after the last crashes.
    do
    {
        RunFor(settings.timeout * 2);
    } while (m_observer->CountPending() > 0 ||
             m_observer->GetShortestRestoreWait() < settings.Lease() * 2);
    if (!m_scenario.audit)
    {
        return "";
    }
    const Time deadline = Simulator::Now() + settings.Patience() * 20;
    std::string broken = m_observer->Audit();
    for (; !broken.empty() && Simulator::Now() < deadline; broken = m_observer->Audit())
    {
        RunFor(settings.Lease());
    }
    return broken.empty() || m_observer->IsSevered() ? "" : broken;
}

void
Experiment::RunFor(const Time& duration)
{
    Simulator::Stop(duration);
    Simulator::Run();
}

} // namespace

Report
RunExperiment(const Scenario& scenario, const std::string& overlay, const Launch& launch)
{
    const SimulationScope simulation(launch);
    return Experiment(scenario, overlay).Run();
}

} // namespace ns3::overlay
