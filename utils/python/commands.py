# SPDX-License-Identifier: GPL-2.0-only
"""What users call the tools: utils/sweep in the source, and overlay-sweep once installed."""

import os
from pathlib import Path


def path_of(tool: str) -> str:
    """The installed tools put the beginning of their paths into OVERLAY_TOOLS."""
    return os.environ.get("OVERLAY_TOOLS", f"{Path(__file__).parents[1]}/") + tool


def name_of(tool: str) -> str:
    return f"overlay-{tool}" if "OVERLAY_TOOLS" in os.environ else f"utils/{tool}"
