// SPDX-License-Identifier: GPL-2.0-only

// Compares overlays under one network and workload. Run it with --help for the flags.

#include "overlay-small-objects.h"

#include "ns3/overlay-comparison.h"

int
main(int argc, char* argv[])
{
    return ns3::OverlayExperiment("overlay-compare").Run(argc, argv);
}
