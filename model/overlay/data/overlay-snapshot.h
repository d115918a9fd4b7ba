// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SNAPSHOT_H
#define OVERLAY_SNAPSHOT_H

#include "ns3/overlay-findings.h"

namespace ns3::overlay
{

/** Orders the writes to one record by logical time. The latest wins, whenever it arrives. */
struct Stamp
{
    Time time;
    OperationId operation{0};

    OVERLAY_FIELDS(time, operation)

    friend bool operator==(const Stamp& a, const Stamp& b)
    {
        return a.time == b.time && a.operation == b.operation;
    }

    friend bool operator<(const Stamp& a, const Stamp& b)
    {
        return std::tie(a.time, a.operation) < std::tie(b.time, b.operation);
    }
};

/** An insert, an update or a delete. */
struct Write
{
    Record record;
    Stamp stamp;
    bool present{true};

    std::string value{};
    uint32_t size{0}; //!< of a value that has no text

    template <class Codec>
    void Fields(Codec& codec)
    {
        codec(record, stamp);
        codec.Content(*this);
    }
};

/** A record's value. */
struct Valued
{
    Record record;
    std::string value;

    OVERLAY_FIELDS(record, value)
};

/** An interval was taken over from a silent peer, whose records may yet come back. */
struct Unrestored
{
    Interval interval;
    PeerId owner{NO_PEER};
    Time left;                     //!< for how long reads still wait for them
    std::vector<PeerId> excused{}; //!< holders without whom the owner may have acknowledged writes

    OVERLAY_FIELDS(interval, owner, left, excused)
};

/** A store's state within an interval. Merging snapshots in any order gives the same result. */
struct Snapshot
{
    Interval interval;
    std::vector<Record> records; //!< in order
    std::vector<Write> writes;
    std::vector<Unrestored> unrestored;
    std::vector<Unrestored> restored; //!< the snapshot has all that these owners acknowledged there

    std::vector<Valued> values{}; //!< in order, for those records that have one but no write
    /** For each record, the bytes of its initial value if it has no text and no write; or empty. */
    std::vector<uint32_t> sizes{};

    template <class Codec>
    void Fields(Codec& codec)
    {
        codec(interval, records, writes, unrestored, restored);
        if (codec.Announce(!sizes.empty()))
        {
            codec.Fillers(sizes);
        }
        codec(values);
    }

    /** About as many as its records and values take in a message. */
    size_t CountBytes() const;

    Snapshot Slice(const Interval& part) const;
    /** The records that it stores or deletes. */
    size_t CountRecords() const;
};

/** Stands for all that a store has from the end of the last piece up to this one's. */
struct Piece
{
    Record end;
    uint64_t digest{0};
    OVERLAY_FIELDS(end, digest)
};

/** The parts of some intervals that lie within an interval. */
std::vector<Unrestored> Clip(const std::vector<Unrestored>& unrestored, const Interval& interval);

} // namespace ns3::overlay

#endif // OVERLAY_SNAPSHOT_H
