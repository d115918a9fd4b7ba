// SPDX-License-Identifier: GPL-2.0-only

#include "central-peer.h"

#include <array>

namespace ns3::overlay
{

void
CentralServer::Converge(Builder& builder, const Layout&, uint32_t, const RecordSet& records)
{
    const PeerId self = GetRuntime().GetId();
    const std::array borders{FIRST_RECORD, END_RECORD};
    Peer::Converge(builder, {&self, borders.data(), 1}, 0, records);
}

CentralClient::CentralClient(Runtime& runtime, const OverlayApplication& application)
    : CentralPeer(runtime, application),
      m_host(runtime)
{
}

void
CentralClient::Converge(Builder&, const Layout&, uint32_t, const RecordSet&)
{
    *m_joined = true;
}

void
CentralClient::Join(const std::vector<PeerId>&, std::optional<Key>, bool)
{
    // The server keeps no list of its clients, so any request will do to open the connection.
    Result greeting;
    greeting.id = m_host.GetCause();
    greeting.operation = Operation::LOOKUP;
    greeting.interval = Interval::OfRecord(FIRST_RECORD);
    m_host.GetOperations().NoteStart(greeting);
    greeting.interim = true;
    const auto ended = [this, life = std::weak_ptr(m_joined)](const Result& result) {
        if (life.expired() || !m_host.IsRunning() || IsLeaving())
        {
            return;
        }
        *m_joined = result.status == Status::OK;
        m_host.GetOperations().End(Operation::JOIN,
                                   result.hops,
                                   *m_joined ? "" : "the server does not answer");
        if (!*m_joined)
        {
            m_host.StopSoon();
        }
    };
    Request(std::move(greeting), RequestKind::READ, {}, ended);
}

void
CentralClient::Recover(const Restarting& restart)
{
    // It seeks no place, so it needs no bootstrap peers.
    Peer::Recover({restart.disk, restart.crashed, {}});
    m_joined = std::make_shared<bool>(true);
}

bool
CentralClient::HasPlace() const
{
    return *m_joined && !IsLeaving();
}

} // namespace ns3::overlay
