// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef BATON_MESSAGES_H
#define BATON_MESSAGES_H

#include "baton-tree.h"

namespace ns3::overlay
{

/** What BATON* routers tell each other. A kind uses the fields that its comment names. */
struct BatonMessage
{
    enum Kind : uint8_t
    {
        FIND,       //!< introduce the origin to the holders of these positions; via its parent
        SEEK,       //!< on its way to a position, whose holder greets the origin
        RECRUIT,    //!< on its way down to a leaf that will take a position, through the origin
        FIND_LIGHT, //!< wanders in search of a leaf with at most this load
        VOLUNTEER,  //!< the origin is such a leaf
        NO_HELP,    //!< there is none
        MAKE_ROOM,  //!< on its way to one side, to the nearest vacancy
        STEP,       //!< on its way back: move to this position, with these links
        BLOCKED,    //!< no room could be made
        LAST = BLOCKED,
    };

    /** Values of JoinRequest::stage. */
    enum Stage : uint8_t
    {
        ANYWHERE,
        AT_POSITION,
        REPLACE,
        BESIDE
    };

    Kind kind{FIND};
    Link origin;
    BatonTree::Position position{0};
    uint32_t hops{0};
    Stage stage{ANYWHERE};
    Side side{LEFT};
    uint64_t load{0};
    std::vector<BatonTree::Position> positions;
    std::vector<Link> links;

    BatonMessage() = default;

    BatonMessage(Kind k, const Link& from, BatonTree::Position at = 0)
        : kind(k),
          origin(from),
          position(at)
    {
    }

    OVERLAY_FIELDS(kind, origin, position, hops, stage, side, load, positions, links)
};

} // namespace ns3::overlay

#endif // BATON_MESSAGES_H
