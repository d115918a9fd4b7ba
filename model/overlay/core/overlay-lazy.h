// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LAZY_H
#define OVERLAY_LAZY_H

#include <memory>

namespace ns3::overlay
{

/** State that takes memory only once it is used, as most peers of a large run never need it. */
template <class T>
class Lazy
{
  public:
    T* operator->() const
    {
        m_value = m_value ? std::move(m_value) : std::make_unique<T>();
        return m_value.get();
    }

    T& operator*() const
    {
        return *operator->();
    }

  private:
    mutable std::unique_ptr<T> m_value;
};

} // namespace ns3::overlay

#endif // OVERLAY_LAZY_H
