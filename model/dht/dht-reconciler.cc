// SPDX-License-Identifier: GPL-2.0-only

#include "dht-reconciler.h"

#include "ns3/log.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayDhtReconciler");

namespace
{

/** Peers whose tables differ for good never agree. The pause doubles from round to round. */
constexpr uint32_t MOST_ROUNDS = 9;
/** A digest names so many peers that have lately gone. */
constexpr size_t MOST_GONE = 8;
/** So many audits follow the last sign of trouble, so many timeouts apart. */
constexpr uint8_t AUDITS = 2;
constexpr int64_t AUDIT_TIMEOUTS = 25;

uint64_t
DigestOf(const std::vector<DhtItem>& items)
{
    uint64_t digest = 0;
    for (const DhtItem& item : items)
    {
        digest += item.digest;
    }
    return digest;
}

std::vector<uint32_t>
FingerprintsOf(const std::vector<DhtItem>& items)
{
    std::vector<uint32_t> fingerprints(items.size());
    std::transform(items.begin(), items.end(), fingerprints.begin(), [](const DhtItem& item) {
        return item.GetFingerprint();
    });
    MakeSet(fingerprints);
    return fingerprints;
}

} // namespace

void
DhtReconciler::Disturb()
{
    if (!m_enabled)
    {
        return;
    }
    const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
    // The round under way has not seen this disturbance, so its agreement must not end the rounds.
    if (m_rounds > 0 || IsSettled())
    {
        m_rounds = 0;
        Schedule(m_runtime.GetTimeout() / 4);
    }
    ScheduleAudits();
}

void
DhtReconciler::ScheduleAudits()
{
    m_audits = AUDITS;
    if (m_enabled && !m_auditTimer.IsRunning())
    {
        const Runtime::CauseScope scope(m_runtime, MAINTENANCE);
        m_auditTimer =
            m_runtime.After(m_runtime.settings.timeout * AUDIT_TIMEOUTS, [this] { Audit(); });
    }
}

void
DhtReconciler::Audit()
{
    if (--m_audits > 0)
    {
        m_auditTimer =
            m_runtime.After(m_runtime.settings.timeout * AUDIT_TIMEOUTS, [this] { Audit(); });
    }
    m_storage.CheckParents();
    if (IsSettled() && AnyOf(m_storage.ListItems(), [this](const DhtItem& item) {
            return !Has(m_storage.ListHolders(item.id), m_runtime.GetId());
        }))
    {
        Disturb();
    }
}

void
DhtReconciler::OnGone(PeerId peer)
{
    // The closest holders must hear of it, though their digests are the same as before.
    if (!Has(m_gone, peer) && !m_reported.Has(peer))
    {
        m_partners.clear();
    }
    Erase(m_gone, peer);
    m_gone.insert(m_gone.begin(), peer);
    m_gone.resize(std::min(m_gone.size(), MOST_GONE));
    m_goneUntil = m_runtime.Now() + m_runtime.settings.timeout * AUDIT_TIMEOUTS;
    Disturb();
}

void
DhtReconciler::OnJoined()
{
    m_new = true;
    Disturb();
}

void
DhtReconciler::Stop()
{
    m_enabled = false;
    m_open = false;
    m_timer.Cancel();
    m_auditTimer.Cancel();
}

void
DhtReconciler::Schedule(const Time& delay)
{
    m_timer.Cancel();
    m_timer = m_runtime.After(m_runtime.Jitter(delay), [this] { Round(); });
}

void
DhtReconciler::Round()
{
    if (m_rounds == MOST_ROUNDS)
    {
        m_gone.clear();
        return;
    }
    const Time pause = m_runtime.GetTimeout() * (int64_t{1} << m_rounds++);
    Schedule(std::min(pause, m_runtime.settings.timeout * 16));

    const PeerId self = m_runtime.GetId();
    std::map<PeerId, uint64_t> digests;
    std::map<PeerId, std::vector<DhtItem>> offers;
    m_strays.clear();
    for (const DhtItem& item : m_storage.ListItems())
    {
        const std::vector<PeerId> holders = m_storage.ListHolders(item.id);
        if (!Has(holders, self))
        {
            m_strays.push_back(item);
            offers[holders.front()].push_back(item);
            continue;
        }
        for (size_t i = 0; i < (holders.front() == self ? holders.size() : 1); ++i)
        {
            digests[holders[i]] += item.digest;
        }
    }
    // A peer that restarts before its crash is noticed is no news to any table, and gets nothing.
    for (const PeerId peer :
         m_table.Closest(IdOfPeer(self), m_new ? 2 * m_runtime.settings.replicas : 0))
    {
        digests.emplace(peer, 0);
    }
    digests.erase(self);
    // One that has returned must not be named, or this peer would be sent its items, drop them as
    // strays, and so go on for ever.
    EraseIf(m_gone, [&](PeerId peer) {
        return digests.count(peer) > 0 || m_runtime.Now() > m_goneUntil ||
               (Has(m_table.GetPeers(), peer) && !m_runtime.GetLiveness().IsSuspected(peer));
    });
    NS_LOG_INFO(m_runtime << "begins round " << m_rounds << " with " << digests.size()
                          << " other holders and " << m_strays.size() << " strays");

    // No number comes again in a later life, where an old answer could make it drop strays.
    m_round = m_runtime.NextSequence();
    m_open = true;
    const std::map<PeerId, Partner> earlier = std::exchange(m_partners, {});
    m_offered.clear();
    m_unconfirmed.clear();
    // What is still on its way to a peer would be sent a second time.
    const auto send = [this](PeerId peer, const DhtExchange& message) {
        if (!m_runtime.IsSending(peer) || m_rounds > MOST_ROUNDS / 2)
        {
            m_runtime.Send(peer, message);
        }
    };
    for (const auto& [peer, digest] : digests)
    {
        // Most differences are gone a moment later, as they come from news that is still spreading.
        const auto last = earlier.find(peer);
        const bool agreed = last != earlier.end() && last->second.agreed;
        const bool insists = digest == 0 || (last != earlier.end() && !agreed);
        m_partners[peer] = {digest, agreed && last->second.digest == digest};
        if (!m_partners[peer].agreed)
        {
            send(peer,
                 {insists ? DhtExchange::COMPARE : DhtExchange::DIGEST, m_round, digest, m_gone});
        }
    }
    for (const auto& [peer, items] : offers)
    {
        m_offered.push_back(peer);
        send(peer, {DhtExchange::OFFER, m_round, 0, {}, FingerprintsOf(items)});
    }
    EndRoundIfAnswered();
}

void
DhtReconciler::EndRoundIfAnswered()
{
    if (!m_open || !m_offered.empty() || !m_unconfirmed.empty())
    {
        return;
    }
    const bool dropped = m_strays.empty() || m_storage.Drop(std::exchange(m_strays, {}));
    if (!dropped)
    {
        Disturb();
    }
    if (m_rounds > 0 && !AnyOf(m_partners, [](const auto& each) { return !each.second.agreed; }))
    {
        m_timer.Cancel();
        m_gone.clear();
        m_open = false;
        if (std::exchange(m_new, false) && !m_besideNew)
        {
            m_storage.ExpectItems(false);
        }
    }
}

std::vector<DhtItem>
DhtReconciler::ListShared(PeerId peer, const std::vector<PeerId>& gone) const
{
    std::vector<DhtItem> items = m_storage.ListItems();
    EraseIf(items, [&](const DhtItem& item) {
        const PeerId self = m_runtime.GetId();
        const PeerId closest = m_storage.FindClosest(item.id, gone);
        return (closest != self && closest != peer) ||
               !Has(m_storage.ListHolders(item.id, gone), closest == self ? peer : self);
    });
    return items;
}

void
DhtReconciler::Receive(PeerId from, const DhtExchange& message)
{
    if (!m_enabled)
    {
        return;
    }
    switch (message.kind)
    {
    case DhtExchange::DIGEST:
    case DhtExchange::COMPARE:
        OnDigest(from, message);
        break;
    case DhtExchange::AGREED:
        if (const auto partner = m_partners.find(from);
            message.round == m_round && partner != m_partners.end())
        {
            m_besideNew = m_besideNew || message.number > 0;
            partner->second.agreed = true;
            EndRoundIfAnswered();
        }
        break;
    case DhtExchange::DIFFERS:
        OnDifference(from, message);
        break;
    case DhtExchange::OFFER:
        OnOffer(from, message);
        break;
    case DhtExchange::WANT:
        OnWant(from, message);
        break;
    case DhtExchange::RECOVERED:
        break;
    }
}

void
DhtReconciler::OnDigest(PeerId from, const DhtExchange& message)
{
    // Any message will show whether they have gone, and the table then drops them.
    for (const PeerId peer : message.gone)
    {
        if (Has(m_table.GetPeers(), peer) &&
            m_reported.Add(peer, m_runtime.Now(), m_runtime.settings.timeout * 2))
        {
            m_runtime.Send(peer, DhtExchange{DhtExchange::WANT});
        }
    }
    const std::vector<DhtItem> items = ListShared(from, message.gone);
    if (DigestOf(items) == message.number)
    {
        m_runtime.Send(
            from,
            DhtExchange{DhtExchange::AGREED, message.round, m_storage.IsExpectingItems()});
    }
    else if (message.kind == DhtExchange::COMPARE)
    {
        m_runtime.Send(from, DhtExchange{DhtExchange::DIFFERS, 0, 0, {}, FingerprintsOf(items)});
    }
}

void
DhtReconciler::OnDifference(PeerId from, const DhtExchange& message)
{
    // The other may have these all the same, and only not take this peer for one of their holders.
    DhtExchange offer{DhtExchange::OFFER, 0, 0, {}, FingerprintsOf(ListShared(from, {}))};
    EraseIf(offer.fingerprints,
            [&message](uint32_t fingerprint) { return message.Lists(fingerprint); });
    if (!offer.fingerprints.empty())
    {
        m_runtime.Send(from, offer);
    }
    OnOffer(from, message);
}

void
DhtReconciler::OnOffer(PeerId from, const DhtExchange& message)
{
    const std::vector<uint32_t> own = FingerprintsOf(m_storage.ListItems());
    DhtExchange want{DhtExchange::WANT, message.round, 0, {}, message.fingerprints};
    EraseIf(want.fingerprints, [&own](uint32_t fingerprint) {
        return std::binary_search(own.begin(), own.end(), fingerprint);
    });
    if (message.round != 0 || !want.fingerprints.empty())
    {
        m_runtime.Send(from, want);
    }
}

void
DhtReconciler::OnWant(PeerId from, const DhtExchange& message)
{
    const bool strays = message.round != 0;
    if (strays && (message.round != m_round || !Has(m_offered, from)))
    {
        return;
    }
    if (!message.fingerprints.empty())
    {
        std::vector<DhtId> ids;
        for (const DhtItem& item : strays ? m_strays : m_storage.ListItems())
        {
            if (message.Lists(item.GetFingerprint()))
            {
                ids.push_back(item.id);
            }
        }
        const auto choose = [&](DhtId id, const std::vector<PeerId>&) {
            return std::vector<PeerId>(std::binary_search(ids.begin(), ids.end(), id), from);
        };
        for (auto& [peer, copy] : m_storage.Pack(choose, {}))
        {
            copy.serial = strays ? m_unconfirmed.emplace_back(m_runtime.NextSerial()) : 0;
            m_runtime.Charge(copy.CountRecords());
            m_storage.Send(peer, std::move(copy));
        }
    }
    if (strays)
    {
        Erase(m_offered, from);
        EndRoundIfAnswered();
    }
}

void
DhtReconciler::Receive(const Replicated& acknowledgement)
{
    if (Has(m_unconfirmed, acknowledgement.serial))
    {
        Erase(m_unconfirmed, acknowledgement.serial);
        EndRoundIfAnswered();
    }
}

} // namespace ns3::overlay
