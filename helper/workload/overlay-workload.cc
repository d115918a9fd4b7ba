// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-workload.h"

#include "ns3/object-factory.h"
#include "ns3/overlay-random.h"
#include "ns3/string.h"

#include <cmath>
#include <numeric>

namespace ns3::overlay
{

Ptr<OverlayKeyDistribution>
MakeKeys(const std::string& shape)
{
    return CreateObjectWithAttributes<OverlayKeyDistribution>("Shape", StringValue(shape));
}

uint64_t
DrawPopular(UniformRandomVariable& random, uint64_t size, double exponent)
{
    if (exponent == 0)
    {
        return Below(random, size);
    }
    // ns-3's own variable takes a step for each rank. This draws from the curve x^-exponent
    // instead, which lies above the weight of rank floor(x) + 1, and rejects the excess.
    const double power = std::abs(1 - exponent) < 1e-9 ? 1e-9 : 1 - exponent;
    const double area = std::expm1(power * std::log(size)) / power;
    uint64_t place = 0;
    for (double draw = random.GetValue(-1, area); draw >= 0; draw = random.GetValue(-1, area))
    {
        const double x = std::exp(std::log1p(draw * power) / power);
        if (random.GetValue() < std::pow(x / (std::floor(x) + 1), exponent))
        {
            place = std::min(static_cast<uint64_t>(x), size - 1);
            break;
        }
    }
    auto stride = static_cast<uint64_t>(0.618 * static_cast<double>(size)) + 1;
    while (std::gcd(stride, size) != 1)
    {
        ++stride;
    }
    return static_cast<uint64_t>(__uint128_t{place + 1} * stride % size);
}

std::vector<Task>
DrawTasks(const TaskCounts& counts,
          uint32_t peers,
          const RecordSet& records,
          const OverlayKeyDistribution& newKeys,
          int64_t stream)
{
    const auto random = MakeUniform(stream);
    const auto quantile = newKeys.GetQuantile();
    uint64_t lastId = records.GetSize();
    const auto fresh = [&] { return Record{quantile(random->GetValue()), ++lastId}; };
    const auto stored = [&](double zipf) {
        return records.GetSize() > 0 ? records.At(DrawPopular(*random, records.GetSize(), zipf))
                                     : fresh();
    };

    std::vector<Task> tasks;
    const auto add = [&](Operation operation, uint64_t count) {
        for (uint64_t i = 0; i < count; ++i)
        {
            const Record record = operation == Operation::INSERT
                                      ? fresh()
                                      : stored(IsRead(operation) ? counts.zipf : 0);
            const double alpha = operation != Operation::RANGE ? 0
                                 : counts.rangePeers > 0       ? counts.rangePeers
                                                               : random->GetInteger(1, 10);
            const auto width = static_cast<Key>(std::min(alpha / peers, 1.0) * newKeys.GetMaxKey());
            tasks.push_back(
                {operation, record, record.key + std::max<Key>(width, 1) - 1, random->GetValue()});
        }
    };
    add(Operation::LOOKUP, counts.lookups);
    add(Operation::RANGE, counts.ranges);
    add(Operation::INSERT, counts.inserts);
    add(Operation::DELETE, counts.deletes);
    add(Operation::JOIN, counts.joins);
    add(Operation::LEAVE, counts.leaves);
    Shuffle(tasks, *random);
    return tasks;
}

void
Issue(const Task& task, OverlayApplication& origin, Completion done)
{
    switch (task.operation)
    {
    case Operation::LOOKUP:
        origin.Lookup(task.record.key, std::move(done));
        break;
    case Operation::RANGE:
        origin.Range(task.record.key, task.high, std::move(done));
        break;
    case Operation::INSERT:
        origin.Insert(task.record, std::move(done));
        break;
    default:
        origin.Delete(task.record, std::move(done));
    }
}

} // namespace ns3::overlay
