// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-path-union.h"

#include "overlay-operations.h"

namespace ns3::overlay
{

namespace
{

/** Adds a later path's result to that of the earlier ones. */
void
Unite(Result& all, const Result& path, bool summarizes)
{
    if (summarizes)
    {
        const auto worth = [](const Result& each) {
            return std::pair(each.status == Status::OK, each.records.size());
        };
        all = worth(path) > worth(all) ? path : all;
        return;
    }
    const bool confirmed = all.status == Status::FAILED
                               ? path.confirmed
                               : all.confirmed && (path.confirmed || path.status == Status::FAILED);
    UniteRecords(all, all, path);
    IntervalSet unanswered;
    for (const Interval& part : std::exchange(all.missing, {}))
    {
        unanswered.Add(part);
    }
    for (const Interval& part : path.missing)
    {
        const std::vector<Interval> both = unanswered.Within(part);
        all.missing.insert(all.missing.end(), both.begin(), both.end());
    }
    all.status = all.missing.empty() ? Status::OK : std::min(all.status, path.status);
    all.reason = all.missing.empty() ? "" : path.reason;
    all.originGone = !all.missing.empty() && path.originGone;
    all.confirmed = confirmed;
    all.hops = std::max(all.hops, path.hops);
}

} // namespace

void
UniteRecords(Result& all, const Result& preferred, const Result& other)
{
    Findings found;
    for (const Result* each : {&preferred, &other})
    {
        AppendFindings(found, *each, 0, each->records.size());
    }
    SortFindings(found);
    SetFindings(all, std::move(found));
}

Completion
UnitePaths(Runtime& runtime, Result read, bool summarizes, Completion done)
{
    struct State
    {
        Result result;
        Completion done;
        uint32_t ended{0};
        bool reported{false};
        EventId timer{};
    };

    const bool interim = read.interim;
    const auto state = std::make_shared<State>(State{std::move(read), std::move(done)});
    const auto report = [&runtime, state, interim] {
        state->reported = true;
        state->timer.Cancel();
        state->timer = {};
        state->result.interim = interim;
        runtime.GetOperations().Report(std::move(state->result), std::move(state->done));
    };
    return [&runtime, state, summarizes, report](const Result& path) {
        if (state->reported)
        {
            return;
        }
        const bool wasOk = state->result.status == Status::OK;
        state->ended++ == 0 ? void(state->result = path) : Unite(state->result, path, summarizes);
        if (state->ended == runtime.settings.paths)
        {
            report();
        }
        else if (!wasOk && state->result.status == Status::OK && runtime.IsRunning())
        {
            state->timer = runtime.After(
                runtime.GetTimeout() * int64_t{runtime.settings.attemptTimeouts},
                [&runtime, report] {
                    runtime.NoteWait("waits in vain for the answers of the other paths");
                    report();
                });
        }
    };
}

} // namespace ns3::overlay
