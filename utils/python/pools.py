# SPDX-License-Identifier: GPL-2.0-only
"""Keeps apart the runs whose flags agree, but which are no repeats of one setting."""

from typing import Iterator

from results import Run, distinct, once, split


def differences(runs: list[Run]) -> list[str]:
    """The conditions, such as an input's content, in which some of the runs differ."""
    return [name for name in distinct(name for run in runs for name in run.conditions)
            if len({run.conditions.get(name) for run in runs if name in run.conditions}) > 1]


def shared_seeds(runs: list[Run], axis: str) -> list[str]:
    """The values of RngSeed that would share a mean with another."""
    overlays = distinct(row["overlay"] for run in runs for row in run.rows("overlays.csv"))
    pools = [distinct(run.seed for run in once(step, overlay)) for overlay in overlays
             for step in split(runs, lambda run: run.parameters.get(axis, "")).values()]
    return sorted({seed for pool in pools if len(pool) > 1 for seed in pool},
                  key=lambda seed: (len(seed), seed))


def pools(runs: list[Run], axis: str = "") -> Iterator[tuple[list[str], list[Run]]]:
    """Splits runs whose flags differ only along an axis. Each pool comes with what marks it."""
    names = differences(runs)

    def marks(run: Run) -> list[str]:
        return [f"{name} {run.conditions.get(name) or 'none'}" for name in names]

    for alike in split(runs, lambda run: str(marks(run))).values():
        if shared_seeds(alike, axis):
            for seed, members in split(alike, lambda run: run.seed).items():
                yield [*marks(alike[0]), f"RngSeed {seed}"], members
        else:
            yield marks(alike[0]), alike
