// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-captures.h"

#include "overlay-ranks.h"

#include "ns3/cloud-net-device.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"

#include <boost/algorithm/string/predicate.hpp>
#include <csignal>
#include <cstring>
#include <utility>

namespace ns3::overlay
{

namespace
{

struct Capture : SimpleRefCount<Capture>
{
    /** Does something with the file, unless it has failed, and notes why it fails. */
    template <class Action>
    void Try(Action action)
    {
        if (fault.empty())
        {
            errno = 0;
            action();
            fault = file->Fail() ? Concat("--pcap: cannot write ", name, ": ", std::strerror(errno))
                                 : "";
        }
    }

    void Write(Ptr<const Packet> packet)
    {
        Try([&] { file->Write(Simulator::Now(), packet); });
    }

    std::string name;
    Ptr<PcapFileWrapper> file{CreateObject<PcapFileWrapper>()};
    std::string fault;
};

std::vector<Ptr<Capture>>&
OpenCaptures()
{
    static std::vector<Ptr<Capture>> captures;
    return captures;
}

void
CloseCaptures(const std::vector<Ptr<Capture>>& captures)
{
    for (const Ptr<Capture>& capture : captures)
    {
        capture->Try([&] { capture->file->Close(); });
    }
    // The first rank moves all the files, so it must wait here until the others' are whole.
    ranks::Sum(0);
}

} // namespace

CapturePrefix::CapturePrefix(const std::string& pcap)
    : folder(std::filesystem::absolute(pcap + '-').parent_path()),
      stem(std::filesystem::path(pcap).filename().string())
{
}

bool
CapturePrefix::Names(const std::string& name, const std::vector<std::string>& overlays) const
{
    return boost::ends_with(name, ".pcap") && AnyOf(overlays, [&](const std::string& overlay) {
               const std::string start = stem + '-' + overlay + '-';
               return boost::starts_with(name, start) &&
                      name.find_first_not_of("0123456789-", start.size()) == name.rfind('.');
           });
}

void
BeginCaptures(const std::string& prefix, const NetDeviceContainer& devices)
{
    // A limit on the size of files then fails the write, instead of ending the process.
    std::signal(SIGXFSZ, SIG_IGN);
    std::vector<Ptr<Capture>> captures;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto cloud = DynamicCast<CloudNetDevice>(*device);
        // Every rank has all nodes, but only its own see packets.
        if ((!cloud && !DynamicCast<PointToPointNetDevice>(*device)) ||
            !ranks::IsLocal(*(*device)->GetNode()))
        {
            continue;
        }
        const auto capture = Create<Capture>();
        const std::filesystem::path path = PcapHelper().GetFilenameFromDevice(prefix, *device);
        capture->name = path.filename().string();
        capture->Try([&] { capture->file->Open(path.string(), std::ios::out); });
        capture->Try(
            [&] { capture->file->Init(cloud ? PcapHelper::DLT_RAW : PcapHelper::DLT_PPP); });
        Require(capture->fault.empty(), capture->fault);
        (*device)->TraceConnectWithoutContext(cloud ? "Sniffer" : "PromiscSniffer",
                                              MakeCallback(&Capture::Write, capture));
        captures.push_back(capture);
    }
    OpenCaptures().insert(OpenCaptures().end(), captures.begin(), captures.end());
    Simulator::ScheduleDestroy(&CloseCaptures, captures);
}

void
EndCaptures()
{
    for (const Ptr<Capture>& capture : std::exchange(OpenCaptures(), {}))
    {
        Require(capture->fault.empty(), capture->fault);
    }
}

} // namespace ns3::overlay
