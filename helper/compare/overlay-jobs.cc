// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-jobs.h"

#include "overlay-captures.h"

#include "ns3/fatal-impl.h"
#include "ns3/overlay-error.h"

#include <array>
#include <csignal>
#include <cstring>
#include <iostream>
#include <list>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace ns3::overlay
{

namespace
{

struct Outcome
{
    enum Kind : uint8_t
    {
        FINISHED,
        BAD_INPUT,
        FAULT
    };

    Kind kind{FINISHED};
    std::string error;
    Results results;

    OVERLAY_FIELDS(kind, error, results)
};

Results
RunAndCapture(const Scenario& scenario, size_t overlay, const Launch& launch)
{
    try
    {
        const OverlayScope scope(scenario, scenario.overlays[overlay]);
        const Report report = RunExperiment(scope.GetScenario(), scope.GetOverlay(), launch);
        EndCaptures();
        return launch.IsFirst() ? Tabulate(scope.GetScenario(), report) : Results();
    }
    catch (const std::bad_alloc&)
    {
        throw Error(
            scenario.overlays[overlay] +
            " has run out of memory; lower --peers, --recordsPerPeer or a count such as --lookups");
    }
}

/** A child process that runs one overlay. Destroying this ends it. */
class Job
{
  public:
    Job(const Scenario& scenario, size_t overlay, const Launch& launch)
        : index(overlay)
    {
        std::array<int, 2> ends{};
        std::cout.flush();
        if (pipe(ends.data()) != 0 || (m_pid = fork()) < 0)
        {
            throw Error(
                Concat("--jobs: cannot start a process: ", std::strerror(errno), "; try --jobs=1"));
        }
        if (m_pid == 0)
        {
            RunChild(scenario, launch, ends[1]);
        }
        close(ends[1]);
        input = ends[0];
    }

    ~Job()
    {
        close(input);
        if (m_pid > 0)
        {
            kill(m_pid, SIGKILL);
            waitpid(m_pid, nullptr, 0);
        }
    }

    Job(const Job&) = delete;
    Job& operator=(const Job&) = delete;

    /** Reads the child's results, once it has begun to write them or has died. */
    Outcome Collect(const std::string& name)
    {
        Bytes bytes;
        std::array<uint8_t, 1 << 16> block{};
        for (ssize_t size = 0;
             (size = read(input, block.data(), block.size())) > 0 || (size < 0 && errno == EINTR);)
        {
            bytes.insert(bytes.end(), block.begin(), block.begin() + std::max<ssize_t>(0, size));
        }
        int status = 0;
        waitpid(std::exchange(m_pid, 0), &status, 0);
        Outcome outcome;
        if (!Decoder(bytes).Finish(outcome))
        {
            outcome = {Outcome::FAULT,
                       WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "no report",
                       {}};
        }
        Require(outcome.kind != Outcome::BAD_INPUT, outcome.error);
        if (outcome.kind == Outcome::FAULT)
        {
            outcome.error = Concat("the process of ", name, " ended early (", outcome.error, ')');
        }
        return outcome;
    }

    size_t index;
    int input{-1};

  private:
    [[noreturn]] void RunChild(const Scenario& scenario, const Launch& launch, int output) const
    {
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
        Outcome outcome;
        try
        {
            outcome.results = RunAndCapture(scenario, index, launch);
        }
        catch (const Error& error)
        {
            outcome = {Outcome::BAD_INPUT, error.what(), {}};
        }
        catch (const std::exception& error)
        {
            outcome = {Outcome::FAULT, error.what(), {}};
        }
        // _exit runs no destructors, and a program may still hold devices that write traces.
        FatalImpl::FlushStreams();
        std::cout.flush();
        const Bytes bytes = Encode(outcome);
        for (size_t done = 0; done < bytes.size();)
        {
            const ssize_t size = write(output, bytes.data() + done, bytes.size() - done);
            if (size < 0 && errno != EINTR)
            {
                break;
            }
            done += std::max<ssize_t>(0, size);
        }
        _exit(0);
    }

    pid_t m_pid{0};
};

} // namespace

Experiments
RunExperiments(const Scenario& scenario, const Launch& launch, uint32_t jobs)
{
    const std::vector<std::string>& names = scenario.overlays;
    std::vector<Outcome> outcomes(names.size());
    std::list<Job> running;
    // In one process, what a program has made for one overlay would reach the next, and its network
    // would get other random streams.
    const bool apart = scenario.program.TakesPart() && names.size() > 1 && scenario.ranks == 1;
    for (size_t next = 0; next < names.size() || !running.empty();)
    {
        if (jobs == 1 && !apart)
        {
            outcomes[next].results = RunAndCapture(scenario, next, launch);
            ++next;
        }
        else if (next < names.size() && running.size() < jobs)
        {
            running.emplace_back(scenario, next++, launch);
        }
        else
        {
            std::vector<pollfd> inputs;
            inputs.reserve(running.size());
            for (const Job& job : running)
            {
                inputs.push_back({job.input, POLLIN, 0});
            }
            poll(inputs.data(), inputs.size(), -1);
            auto job = running.begin();
            for (const pollfd& input : inputs)
            {
                if (input.revents == 0)
                {
                    ++job;
                    continue;
                }
                outcomes[job->index] = job->Collect(names[job->index]);
                job = running.erase(job);
            }
        }
    }
    Experiments experiments;
    for (Outcome& outcome : outcomes)
    {
        outcome.kind == Outcome::FINISHED
            ? experiments.results.push_back(std::move(outcome.results))
            : experiments.failures.push_back(outcome.error);
    }
    return experiments;
}

} // namespace ns3::overlay
