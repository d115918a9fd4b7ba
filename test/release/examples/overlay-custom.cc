// SPDX-License-Identifier: GPL-2.0-only

// An overlay of a user's own: beside its adjacents, each peer keeps a few shortcuts. The program
// puts it through the conformance suite, and then is overlay-compare with one more overlay.

#include "ns3/art-overlay-module.h"

#include <iostream>

using namespace ns3;
using namespace ns3::overlay;

namespace
{

constexpr size_t SHORTCUTS = 8;

// [router]
class ShortcutRouter : public Router
{
  public:
    using Router::Router;

    PeerId NextHop(const Record&, const PeerFilter&) override
    {
        return NO_PEER; // leaves the choice to the common layer: the link nearest to the target
    }

    void VisitLinks(const LinkVisitor& visit) const override
    {
        for (const auto& [peer, link] : m_links)
        {
            visit(link, false);
        }
    }

    bool Learn(const Link& link, bool) override
    {
        m_links.erase(link.peer);
        if (!link.range.IsEmpty() && m_links.size() < SHORTCUTS)
        {
            m_links[link.peer] = link;
        }
        return false;
    }

    void Forget(PeerId peer) override
    {
        m_links.erase(peer);
    }

    void Maintain() override
    {
        // A live peer answers if its range has changed, and a dead one is then forgotten.
        if (!m_links.empty())
        {
            m_peer.Greet(std::next(m_links.begin(), m_peer.Random(m_links.size()))->second);
        }
    }

  private:
    std::map<PeerId, Link> m_links;
};

// [builder]
class ShortcutBuilder : public Builder
{
  public:
    using Builder::Builder;

    std::unique_ptr<Router> CreateRouter(PeerContext& peer) const override
    {
        return std::make_unique<ShortcutRouter>(peer);
    }

    std::unique_ptr<Router> Build(PeerContext& peer, const Layout& layout, uint32_t) override
    {
        auto router = CreateRouter(peer);
        for (size_t i = 0; i < SHORTCUTS; ++i)
        {
            router->Learn(layout.At(peer.Random(layout.size)), true);
        }
        return router;
    }
};

// [application]
class ShortcutApplication : public OverlayApplication
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ShortcutApplication")
                                .SetParent<OverlayApplication>()
                                .AddConstructor<ShortcutApplication>();
        return tid;
    }

    std::unique_ptr<Builder> CreateBuilder() const override
    {
        return std::make_unique<ShortcutBuilder>(GetSettings().maxKey);
    }
};

const Catalog::Entry g_shortcuts("shortcuts", &ShortcutApplication::GetTypeId);
// [end]

} // namespace

// [main]
int
main(int argc, char* argv[])
{
    const ObjectFactory factory = Catalog::CreateFactory("shortcuts");
    for (uint64_t seed = 1; seed <= 3; ++seed)
    {
        if (const std::string fault =
                RunDataTrial(factory, 40, seed) + RunFaultTrial(factory, seed);
            !fault.empty())
        {
            std::cerr << "seed " << seed << ": " << fault << '\n';
            return 2;
        }
    }
    return RunComparison(argc, argv);
}
