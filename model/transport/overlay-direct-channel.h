// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_DIRECT_CHANNEL_H
#define OVERLAY_DIRECT_CHANNEL_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/overlay-impairments.h"

#include <functional>
#include <optional>
#include <unordered_map>

namespace ns3
{

class OverlayTransport;

namespace overlay
{
class DirectTransport;
class TransportListener;
} // namespace overlay

/**
 * \ingroup overlay-networks
 * Hands encoded messages from peer to peer after a delay, without packets. Bandwidth and packet
 * loss play no part, so it suits hop studies and randomized tests.
 */
class OverlayDirectChannel : public Object
{
  public:
    /** Gives the one-way delay between two IPv4 addresses, or nothing while no path joins them. */
    using DelayModel = std::function<std::optional<Time>(uint32_t from, uint32_t to)>;

    /** \return the object's type */
    static TypeId GetTypeId();

    /** \param model replaces the Delay attribute, and is asked for each message */
    void SetDelayModel(DelayModel model);

    /** Tells whether a one-way cut lets nothing pass from one IPv4 address to another. */
    using OneWayModel = std::function<bool(uint32_t from, uint32_t to)>;

    /**
     * \param model is asked for the way back of each message. One whose acknowledgement cannot
     * return arrives, and is reported as undelivered all the same. The delay model must agree.
     */
    void SetOneWayModel(OneWayModel model);

    /**
     * \param from a host
     * \param to another
     * \return whether a one-way cut lets nothing pass from the first to the second
     */
    bool IsUnheard(uint32_t from, uint32_t to) const
    {
        return m_oneWay && m_oneWay(from, to);
    }

    /**
     * Makes one peer's end of this channel.
     * \return a transport that has not been opened
     */
    virtual Ptr<OverlayTransport> CreateTransport();

  protected:
    /** Lets go of the models. */
    void DoDispose() override;

    /**
     * Is called as a message arrives. One that is let in is acknowledged, which keeps the firewall
     * open.
     * \param from its sender
     * \param to its receiver
     * \return whether the receiver's firewall, if it has one, lets it in
     */
    bool LetIn(uint32_t from, uint32_t to);

    Ptr<OverlayImpairments> m_impairments; //!< the attribute, which may be null

  private:
    friend class overlay::DirectTransport;

    struct Port
    {
        overlay::TransportListener* listener{nullptr};
        uint32_t node{0};
        bool refuses{false}; //!< its peer has stopped, and its host is still up
        Time opened{};       //!< by the present life of its peer

        /** Whether the life that sent a message at some time still runs. */
        bool Awaits(const Time& sent) const
        {
            return listener && opened <= sent;
        }
    };

    std::optional<Time> GetDelay(uint32_t from, uint32_t to) const;

    Time m_delay;
    DelayModel m_model;
    OneWayModel m_oneWay;
    /** An address's entry stays when its peer stops, so that messages under way can point to it. */
    std::unordered_map<uint32_t, Port> m_ports;
};

} // namespace ns3

#endif // OVERLAY_DIRECT_CHANNEL_H
