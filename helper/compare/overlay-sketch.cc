// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-sketch.h"

#include "overlay-peer-view.h"

#include "ns3/boolean.h"
#include "ns3/overlay-direct-channel.h"
#include "ns3/overlay-helper.h"
#include "ns3/overlay-key-distribution.h"
#include "ns3/overlay-random.h"
#include "ns3/simulator.h"

namespace ns3::overlay
{

namespace
{

constexpr uint32_t PEERS = 100;
constexpr int LOOKUPS = 16;

using Hops = std::vector<std::pair<Ipv4Address, Ipv4Address>>;

void
OnForward(std::map<OperationId, Hops>* paths, OperationId cause, Ipv4Address from, Ipv4Address to)
{
    (*paths)[cause].emplace_back(from, to);
}

void
Sketch(const std::string& name, uint32_t size, Table& table)
{
    NodeContainer nodes;
    nodes.Create(size);
    const auto records =
        CreateObject<OverlayKeyDistribution>()->Generate(uint64_t{20} * size, RECORD_STREAM);
    OverlayHelper helper(name);
    helper.UseDirectChannel(CreateObject<OverlayDirectChannel>());
    helper.SetAttribute("Repair", BooleanValue(false));
    helper.SetRecords(records);
    helper.AssignStreams(FIRST_OVERLAY_STREAM, size);
    const ApplicationContainer installed = helper.Install(nodes);

    std::map<OperationId, Hops> paths;
    std::vector<Ptr<OverlayApplication>> peers;
    for (uint32_t i = 0; i < size; ++i)
    {
        peers.push_back(DynamicCast<OverlayApplication>(installed.Get(i)));
        peers.back()->TraceConnectWithoutContext("Forward", MakeBoundCallback(&OnForward, &paths));
    }
    const auto random = MakeUniform(TASK_STREAM);
    for (int i = 0; i < LOOKUPS; ++i)
    {
        const Key key = records->At(Below(*random, records->GetSize())).key;
        peers[Below(*random, size)]->Lookup(key);
    }
    Simulator::Run();

    std::sort(peers.begin(), peers.end(), [](const auto& a, const auto& b) {
        return std::pair(a->GetRange().begin, a->GetView().GetState().self.slot) <
               std::pair(b->GetRange().begin, b->GetView().GetState().self.slot);
    });
    std::map<Ipv4Address, std::string> numbers;
    for (const auto& peer : peers)
    {
        numbers.emplace(peer->GetAddress(), std::to_string(numbers.size()));
    }
    for (const auto& peer : peers)
    {
        for (const Ipv4Address& link : peer->GetLinks())
        {
            table.push_back({name, "link", numbers[peer->GetAddress()], numbers[link]});
        }
    }
    const auto longest =
        std::max_element(paths.begin(), paths.end(), [](const auto& a, const auto& b) {
            return a.second.size() < b.second.size();
        });
    for (const auto& [from, to] : paths.empty() ? Hops() : longest->second)
    {
        table.push_back({name, "hop", numbers[from], numbers[to]});
    }
}

} // namespace

Table
SketchTable(const Scenario& scenario)
{
    Table table{{"overlay", "kind", "from", "to"}};
    for (const std::string& name : scenario.overlays)
    {
        Sketch(name, std::min(scenario.peers, PEERS), table);
        Simulator::Destroy();
    }
    return table;
}

} // namespace ns3::overlay
