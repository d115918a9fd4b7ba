// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-launch.h"

#include "ns3/overlay-error.h"
#include "ns3/simulator.h"

#ifdef NS3_OVERLAY_MPI
#include "ns3/global-value.h"
#include "ns3/mpi-interface.h"
#include "ns3/string.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <mpi.h>
#include <unistd.h>
#endif

namespace ns3::overlay
{

#ifdef NS3_OVERLAY_MPI

Launch::Launch()
    : m_joined(std::getenv("OMPI_COMM_WORLD_SIZE") || std::getenv("PMI_SIZE") ||
               std::getenv("PMIX_RANK"))
{
    if (m_joined)
    {
        MPI_Init(nullptr, nullptr);
        MPI_Comm_rank(MPI_COMM_WORLD, &m_rank);
        MPI_Comm_size(MPI_COMM_WORLD, &m_count);
    }
}

Launch::~Launch()
{
    if (m_joined)
    {
        MPI_Finalize();
    }
}

void
Launch::Spread(uint32_t ranks, std::vector<std::string> command) const
{
    if (ranks == GetCount())
    {
        return;
    }
    Require(!m_joined, "--ranks=", ranks, ": the launcher has started ", m_count);
    // As variables rather than options, these do not upset other launchers than Open MPI's.
    // All ranks are on this machine, so they need neither a network nor ssh.
    setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 0);
    setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 0);
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 5
    setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
    setenv("PRTE_MCA_prte_execute_quiet", "1", 0);
    setenv("OMPI_MCA_btl", "self,sm", 0);
    setenv("OMPI_MCA_smsc", "^cma,knem,xpmem", 0);
    // PRRTE has no "isolated" launcher. Its ssh launcher must find a program, but never runs it.
    setenv("PRTE_MCA_plm", "ssh", 0);
    setenv("PRTE_MCA_plm_ssh_agent", "false", 0);
#else
    setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 0);
    setenv("OMPI_MCA_orte_execute_quiet", "1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
    setenv("OMPI_MCA_btl_vader_single_copy_mechanism", "none", 0);
    setenv("OMPI_MCA_plm", "isolated", 0);
#endif
    command.insert(command.begin(), {"mpirun", "-np", std::to_string(ranks)});
    std::vector<char*> words(command.size() + 1);
    std::transform(command.begin(), command.end(), words.begin(), [](std::string& word) {
        return word.data();
    });
    execvp(words[0], words.data());
    throw Error(Concat("--ranks: cannot start mpirun: ", std::strerror(errno)));
}

void
Launch::Abort(int status) const
{
    if (m_count > 1)
    {
        MPI_Abort(MPI_COMM_WORLD, status);
    }
}

void
Launch::BeginSimulation() const
{
    if (m_count > 1)
    {
        GlobalValue::Bind("SimulatorImplementationType",
                          StringValue("ns3::DistributedSimulatorImpl"));
        MpiInterface::Enable(MPI_COMM_WORLD);
    }
}

void
Launch::EndSimulation() const
{
    Simulator::Destroy();
    if (m_count > 1)
    {
        MpiInterface::Disable();
        GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::DefaultSimulatorImpl"));
    }
}

#else

Launch::Launch() = default;
Launch::~Launch() = default;

void
Launch::Spread(uint32_t ranks, std::vector<std::string>) const
{
    Require(ranks == 1 && !m_joined,
            "--ranks=",
            ranks,
            ": this ns-3 was built without MPI; use utils/run, or configure it with --enable-mpi");
}

void
Launch::Abort(int) const
{
}

void
Launch::BeginSimulation() const
{
}

void
Launch::EndSimulation() const
{
    Simulator::Destroy();
}

#endif

} // namespace ns3::overlay
