// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_APPLICATION_H
#define OVERLAY_APPLICATION_H

#include "ns3/application.h"
#include "ns3/ipv4-address.h"
#include "ns3/overlay-builder.h"
#include "ns3/overlay-direct-channel.h"
#include "ns3/overlay-filter.h"
#include "ns3/overlay-settings.h"
#include "ns3/traced-callback.h"

namespace ns3
{

namespace overlay
{
class Peer;
enum class RequestKind : uint8_t;
} // namespace overlay

/**
 * A peer of an overlay that keeps records in key order. A subclass supplies the routing.
 *
 * It runs on any node that has an IPv4 stack. When it starts, it takes the place that
 * OverlayHelper gave it, or joins through its Bootstrap address, or else founds a new overlay.
 */
class OverlayApplication : public Application, private overlay::Settings
{
  public:
    static TypeId GetTypeId();

    OverlayApplication();
    ~OverlayApplication() override;

    /** Finds all records with a key. */
    overlay::OperationId Lookup(overlay::Key key, overlay::Completion done = {});
    /** Finds all records whose key lies from low to high, both included. */
    overlay::OperationId Range(overlay::Key low, overlay::Key high, overlay::Completion done = {});
    /** Stores a record. Storing it again changes nothing. */
    overlay::OperationId Insert(const overlay::Record& record, overlay::Completion done = {});
    /** Removes a record, if it is there. */
    overlay::OperationId Delete(const overlay::Record& record, overlay::Completion done = {});

    /**
     * Makes several changes, to distinct records, as one operation. They are not atomic together.
     * It counts as an insert if all store a record, as a delete if none does, else as an update.
     */
    overlay::OperationId Apply(std::vector<overlay::Change> changes, overlay::Completion done = {});

    /** Finds the records, in any of some intervals, whose values pass a filter at their owners. */
    overlay::OperationId Select(std::vector<overlay::Interval> parts,
                                const overlay::Filter& filter,
                                overlay::Completion done = {});

    /**
     * Joins an overlay through one of its peers, afresh after a leave or a crash. Starting the
     * application does this too, with the Bootstrap and JoinKey attributes.
     *
     * \param key ART then places the peer in the key's cluster, and otherwise in the entrance's
     */
    overlay::OperationId Join(Ipv4Address bootstrap,
                              std::optional<overlay::Key> key = {},
                              overlay::Completion done = {});
    /** Hands the records over and stops. Stopping the application does this too. */
    overlay::OperationId Leave(overlay::Completion done = {});
    /**
     * Makes another peer leave. The request is routed to the owner of a key in or near its range.
     */
    overlay::OperationId Dismiss(Ipv4Address peer, overlay::Key key, overlay::Completion done = {});
    /**
     * Stops without a word and loses the records. The node's IPv4 interfaces go down until a Join,
     * and its routes stay.
     */
    void Crash();

    /** Whether the peer runs, has a place in the overlay, and is not leaving. */
    bool IsMember() const;
    /** The address that other peers know this one by. */
    Ipv4Address GetAddress() const;
    /** The part of the key space that this peer owns. */
    overlay::Interval GetRange() const;
    /** How many records this peer owns. */
    uint64_t GetRecordCount() const;
    /** The distinct peers whose address this one holds. */
    std::vector<Ipv4Address> GetLinks() const;

    /** Fixes the random stream. \return how many streams are used */
    int64_t AssignStreams(int64_t stream)
#if __has_include("ns3/application-helper.h") // came with Application::AssignStreams, in ns-3.42
        override
#endif
        ;

    using ResultCallback = void (*)(const overlay::Result& result);
    using SendCallback = void (*)(overlay::OperationId cause, Ipv4Address to, uint32_t bytes);
    using ForwardCallback = void (*)(overlay::OperationId cause, Ipv4Address from, Ipv4Address to);
    using ConnectCallback = void (*)(Ipv4Address to);
    using MovedCallback = void (*)(overlay::OperationId cause, uint64_t records);
    using StopCallback = void (*)(Ipv4Address self);
    using MalformedCallback = void (*)();

    /** The builder of a converged overlay with this application's attributes. */
    virtual std::unique_ptr<overlay::Builder> CreateBuilder() const = 0;

    /** \internal The running state, for the module's helpers and tests. */
    overlay::Peer& GetPeer() const;

  protected:
    void DoDispose() override;

    const overlay::Settings& GetSettings() const
    {
        return *this;
    }

  private:
    friend class overlay::Peer;

    void StartApplication() override;
    void StopApplication() override;
    /** What sets an operation going on the peer. */
    using Starter = std::function<void(overlay::Result, overlay::Completion)>;

    overlay::Result NewResult(overlay::Operation operation, const overlay::Interval& interval);
    overlay::Completion Traced(overlay::Completion done);
    overlay::OperationId Begin(overlay::Result result, overlay::Completion done, Starter start);
    /** Begins an operation that a request to the owners of its records carries out. */
    overlay::OperationId Request(overlay::Result result,
                                 overlay::RequestKind kind,
                                 overlay::Bytes body,
                                 overlay::Completion done);
    overlay::OperationId BeginLeave(bool stop, overlay::Completion done);
    void RequireDynamic() const;

    Ipv4Address m_address;
    Ipv4Address m_bootstrap;
    overlay::Key m_joinKey{0};
    bool m_joinedByCall{false}; //!< starting the application then has nothing to do
    bool m_mayJoin{false};
    bool m_staggerJoin{false};
    std::vector<uint32_t> m_downInterfaces;
    Ptr<OverlayDirectChannel> m_directChannel;
    Ptr<UniformRandomVariable> m_random;
    mutable std::unique_ptr<overlay::Peer> m_peer;
    uint32_t m_sequence{0};

    TracedCallback<const overlay::Result&> m_beginTrace;
    TracedCallback<const overlay::Result&> m_endTrace;
    TracedCallback<overlay::OperationId, Ipv4Address, uint32_t> m_sendTrace;
    TracedCallback<overlay::OperationId, Ipv4Address, Ipv4Address> m_forwardTrace;
    TracedCallback<Ipv4Address> m_connectTrace;
    TracedCallback<overlay::OperationId, uint64_t> m_movedTrace;
    TracedCallback<Ipv4Address> m_stopTrace;
    TracedCallback<> m_malformedTrace;
};

} // namespace ns3

#endif // OVERLAY_APPLICATION_H
