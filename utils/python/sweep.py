# SPDX-License-Identifier: GPL-2.0-only
"""Runs overlay-compare, or a program of yours, for every combination of some flags' values, and for
several run numbers. Flags that are not listed here go to every run."""

import argparse
import os
import shlex
import shutil
import sys
from pathlib import Path

import commands
from results import BadInput, distinct
from runner import Runner, add_limits, describe, plan, positive

OWN_FLAGS = {"out": "--out", "RngRun": "--runs and --firstRun"}


def parse_variations(texts: list[str]) -> dict[str, list[str]]:
    vary: dict[str, list[str]] = {}
    for text in texts:
        name, _, listed = text.lstrip("-").partition("=")
        values = [value.strip() for value in listed.split(";" if ";" in listed else ",")]
        if not name or "" in values:
            raise BadInput(f"--vary {text}: expected NAME=VALUE,VALUE...")
        vary[name] = distinct(vary.get(name, []) + values)
    return vary


def find_program(name: str) -> str:
    """A name without a folder is looked for here, and then in PATH."""
    found = shutil.which(os.path.abspath(name)) or shutil.which(name)
    if not found:
        raise BadInput(f"--program={name}: there is no such program")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(prog=commands.name_of("sweep"), description=__doc__,
                                     allow_abbrev=False)
    parser.add_argument("--program", metavar="PATH",
                        help="one that runs an OverlayExperiment [overlay-compare]")
    parser.add_argument("--vary", action="append", default=[], metavar="NAME=A,B",
                        help="a flag and its values; put ; between values that hold commas")
    parser.add_argument("--scenario", metavar="FILE",
                        help="a file of flags, or an earlier run.json; flags given here win")
    parser.add_argument("--runs", type=positive, default=5, help="run numbers for each setting [5]")
    parser.add_argument("--firstRun", type=positive, default=1, help="the first of them [1]")
    parser.add_argument("--out", type=Path, default=Path("sweep"), help="result directory [sweep]")
    add_limits(parser)
    arguments, flags = parser.parse_known_args()
    try:
        if arguments.program is not None:
            os.environ["OVERLAY_COMPARE"] = find_program(arguments.program)
        vary = parse_variations(arguments.vary)
        for name in [*vary, *(flag[2:].partition("=")[0] for flag in flags)]:
            if name in OWN_FLAGS:
                raise BadInput(f"--{name} is set for each run; use {OWN_FLAGS[name]}")
        if arguments.scenario is not None:
            if not Path(arguments.scenario).is_file():
                raise BadInput(f"--scenario={arguments.scenario}: there is no such file")
            flags.insert(0, f"--scenario={arguments.scenario}")
        first = arguments.firstRun
        jobs = plan(arguments.out, flags, vary, range(first, first + arguments.runs))
        describe(arguments.out, {"note": shlex.join(flags)})
        status = Runner(arguments).run(jobs)
    except (BadInput, OSError) as error:
        print(f"sweep: {error}", file=sys.stderr)
        return 1
    if any(job.is_done() for job in jobs):
        print("For plots, run:", shlex.join([commands.path_of("report"), str(arguments.out)]))
    return status


if __name__ == "__main__":
    sys.exit(main())
