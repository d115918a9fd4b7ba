// SPDX-License-Identifier: GPL-2.0-only

// A workload of one's own: a flash crowd, in which more and more peers look the same record up.

#include "ns3/art-overlay-module.h"

#include <cmath>

using namespace ns3;
using namespace ns3::overlay;

namespace
{

class FlashCrowd : public Workload
{
  public:
    FlashCrowd(uint32_t peers, uint32_t crowd)
        : m_records(CreateObject<OverlayKeyDistribution>()->Generate(uint64_t{20} * peers, STREAM)),
          m_crowd(crowd)
    {
    }

    std::shared_ptr<const RecordSet> GetRecords() const override
    {
        return m_records;
    }

    Key GetMaxKey() const override
    {
        return m_records->At(m_records->GetSize() - 1).key;
    }

    Tasks Draw(Phase phase) const override
    {
        // A new variable on a fixed stream gives the same tasks at each call.
        const auto random = MakeUniform(STREAM + 1 + static_cast<int64_t>(phase));
        const Record hot = m_records->At(Below(*random, m_records->GetSize()));
        std::vector<Task> list(m_crowd);
        for (uint32_t i = 0; i < m_crowd; ++i)
        {
            list[i].operation = Operation::LOOKUP;
            list[i].record = hot;
            list[i].origin = random->GetValue();
            list[i].due = Seconds(10 * std::sqrt((i + 1.0) / m_crowd)); // the rate rises evenly
        }
        Tasks tasks = Tasks::Of(std::move(list));
        tasks.timed = true;
        return tasks;
    }

  private:
    static constexpr int64_t STREAM = OverlayExperiment::WORKLOAD_STREAM;

    std::shared_ptr<const RecordSet> m_records;
    uint32_t m_crowd;
};

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t crowd = 2000;
    OverlayExperiment experiment("overlay-own-workload");
    experiment.AddValue("crowd", "lookups within ten seconds", crowd);
    experiment.SetWorkload(
        [&crowd](uint32_t peers) { return std::make_shared<FlashCrowd>(peers, crowd); });
    return experiment.Run(argc, argv);
}
