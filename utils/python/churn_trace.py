# SPDX-License-Identifier: GPL-2.0-only
"""Tables of churn for experiments that choose their own events."""

from pathlib import Path
from typing import Iterable

from manifest import Output


def write_trace(path: Path, events: Iterable[tuple[float, str, str]]) -> Path:
    """Writes events of (seconds, peer, kind), and returns the path to give to --churn."""
    rows = "".join(f"{time},{peer},{event}\n" for time, peer, event in events)
    table = f"time_s,peer,event\n{rows}".encode()
    # Releases without a manifest wrote the same tables.
    Output(path.parent, "sweep", lambda _, content: content == table).write({path.name: table})
    return path.resolve()
