// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-part.h"

namespace ns3::overlay
{

Part::Part(Runtime& runtime, PeerState& state, Layer layer)
    : m_runtime(runtime),
      m_state(state),
      m_layer(layer)
{
    Part** place = &state.m_parts;
    while (*place && (*place)->m_layer <= layer)
    {
        place = &(*place)->m_next;
    }
    m_next = std::exchange(*place, this);
}

Part::~Part()
{
    Part** place = &m_state.m_parts;
    while (*place != this)
    {
        place = &(*place)->m_next;
    }
    *place = m_next;
}

void
Part::ResumeSoon()
{
    if (!std::exchange(m_state.m_resumeDue, true))
    {
        m_runtime.After(Time(0), [this] {
            m_state.m_resumeDue = false;
            Publish(&Part::OnResume);
        });
    }
}

} // namespace ns3::overlay
