# SPDX-License-Identifier: GPL-2.0-only
"""Runs overlay-compare many times: in parallel within memory, and never twice for one result."""

import argparse
import contextlib
import hashlib
import itertools
import json
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

import fingerprint
from manifest import Output
from report_files import ReportFiles
from results import BadInput

MAX_RUNS = 100000
# The program's status for a bad flag or file, which leaves earlier results as they were.
REFUSED = 1
LOG, MARK, DESCRIPTION = "log.txt", "done.json", "sweep.json"
# How releases without a manifest began these files.
RELEASED = {LOG: rb"\Z|\d+ peers on |overlay-compare: ", MARK: rb'\["--',
            DESCRIPTION: rb'\{\n  ("title": .*\n  )?"note": '}


def output(folder: Path, writer: str = "sweep") -> Output:
    return Output(folder, writer, lambda name, content: bool(re.match(RELEASED[name], content)))


@dataclass
class Job:
    directory: Path
    flags: list[str]
    memory: float = 0
    begun_with: dict[str, Any] = field(default_factory=dict)

    def files(self) -> list[Path]:
        values = [flag.partition("=")[2] for flag in self.flags]
        return [Path(value) for value in values if os.path.isfile(value)]

    def command(self) -> list[str]:
        """Each run's captures go into its own folder, as they all have the same names."""
        flags = [f"--pcap={self.directory / Path(flag[7:]).name}" if flag.startswith("--pcap=")
                 else flag for flag in self.flags]
        # The runs themselves fill the cores, and the estimate is that of one overlay.
        return [os.environ["OVERLAY_COMPARE"], *flags, "--jobs=1", f"--out={self.directory}"]

    def signature(self) -> dict[str, Any]:
        """All that would decide the results of a run that began now."""
        return {"flags": self.flags, "files": [fingerprint.of_file(path) for path in self.files()],
                "environment": fingerprint.of_environment(),
                "program": fingerprint.of_program(os.environ["OVERLAY_COMPARE"])}

    def is_done(self) -> bool:
        try:
            # The flags do not show the files that a scenario names, but the run has recorded them.
            inputs = json.loads((self.directory / "run.json").read_bytes())["inputs"].values()
            return (json.loads((self.directory / MARK).read_bytes()) == self.signature()
                    and all((self.directory / name).exists()
                            for name in output(self.directory, "run").names())
                    and all(each["crc32"] and
                            each["crc32"] == fingerprint.of_file(self.directory / each["path"])
                            for each in inputs))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return False


def folder_name(settings: list[str]) -> str:
    name = "_".join(settings)
    safe = re.sub(r"[^A-Za-z0-9=.,_-]+", "-", name)[-100:].lstrip(".-")
    return safe if safe == name else f"{safe}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def plan(out: Path, flags: list[str], vary: dict[str, list[str]], runs: range) -> list[Job]:
    """A job for each combination of values and each run number."""
    count = len(runs)
    for values in vary.values():
        count *= len(values)
    if count > MAX_RUNS:
        raise BadInput(f"--vary and --runs make {count} runs; the limit is {MAX_RUNS}")
    jobs = []
    for run, *chosen in itertools.product(runs, *vary.values()):
        settings = [f"{name}={value}" for name, value in zip(vary, chosen)] + [f"RngRun={run}"]
        jobs.append(Job(out / folder_name(settings), flags + [f"--{each}" for each in settings]))
    return jobs


def check_description(out: Path) -> None:
    output(out).check([DESCRIPTION])


def describe(out: Path, about: dict[str, Any]) -> None:
    """Marks a directory as one sweep, which a report shows as one section."""
    output(out).write({DESCRIPTION: (json.dumps(about, indent=2) + "\n").encode()})


def available_memory() -> float:
    limit = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(OSError, IndexError):
        free = re.findall(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())
        limit = 1024 * float(free[0])
    with contextlib.suppress(OSError, ValueError):
        limit = min(limit, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    return 0.9 * limit


def available_cores() -> int:
    """A batch system or taskset may grant fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError("must be a whole number above 0")
    return int(text)


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=positive, default=available_cores(),
                        help="runs at once [the cores that it may use]")
    parser.add_argument("--memory", type=float, default=available_memory() / 1e9, metavar="GB",
                        help="for all runs at once [90%% of what is free]")


class Runner:
    def __init__(self, limits: argparse.Namespace):
        self.program = os.environ["OVERLAY_COMPARE"]
        self.out: Path = limits.out
        self.reports: list[ReportFiles] = []
        self.slots: int = limits.jobs
        self.memory: float = limits.memory * 1e9
        self.running: dict["subprocess.Popen[bytes]", Job] = {}
        self.failed = 0
        self.ended = 0
        self.total = 0

    def run(self, jobs: list[Job]) -> int:
        """Returns the exit status: 0 if all runs have finished, 1 if not, 130 if interrupted."""
        waiting = [job for job in jobs if not job.is_done()]
        self._check_folders(waiting)
        self.total, self.ended = len(jobs), len(jobs) - len(waiting)
        print(f"{len(waiting)} of {len(jobs)} runs to do", file=sys.stderr)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            while waiting or self.running:
                if not (waiting and self._start(waiting)):
                    time.sleep(0.02)
                for process in [each for each in self.running if each.poll() is not None]:
                    self._collect(self.running.pop(process), process.returncode)
        except KeyboardInterrupt:
            print("interrupted; the same command goes on from here", file=sys.stderr)
            return 130
        finally:
            for process, job in self.running.items():
                process.terminate()
                self._close(job, process.wait())
        if self.failed:
            print(f"{self.failed} runs failed; the same command tries them again", file=sys.stderr)
        return 1 if self.failed else 0

    def _check_folders(self, jobs: list[Job]) -> None:
        """Refuses before any run begins. The program checks the files that it writes itself."""
        for job in jobs:
            output(job.directory).check([LOG, MARK])
        inputs = {path for job in jobs for path in job.files()}
        self.reports = [ReportFiles(folder) for folder in
                        {folder for job in jobs for folder in (self.out, job.directory.parent)}]
        for report in self.reports:
            report.check(inputs=inputs)

    def _start(self, waiting: list[Job]) -> bool:
        """Takes the first job off the list if it can run now, or never."""
        if len(self.running) >= self.slots:
            return False
        job = waiting[0]
        if refusal := None if job.memory else self._estimate(job):
            self._report(waiting.pop(0), refusal)
            return True
        if job.memory + sum(each.memory for each in self.running.values()) > self.memory:
            return False
        job.begun_with = job.signature()
        with open(output(job.directory).begin(LOG), "wb") as log:
            self.running[subprocess.Popen(job.command(), stdout=log, stderr=log)] = waiting.pop(0)
        return True

    def _estimate(self, job: Job) -> Optional[str]:
        run = subprocess.run([self.program, *job.flags, "--estimate"], capture_output=True,
                             text=True, errors="replace", check=False)
        # A user's program may print lines of its own.
        estimates = re.findall(r"^\d{8,}$", run.stdout, re.MULTILINE)
        if run.returncode != 0 or not estimates:
            return run.stderr.strip() or f"{self.program} gives no estimate for these flags"
        job.memory = float(estimates[-1])
        if job.memory > self.memory:
            return f"it needs about {job.memory / 1e9:.2f} GB, which is more than --memory"
        return None

    def _collect(self, job: Job, status: int) -> None:
        self._close(job, status)
        log = job.directory / LOG
        failure = f"status {status}; see {log}" if status else None
        if status == REFUSED:
            failure = log.read_text(errors="replace").strip().rpartition("\n")[2] or failure
        self._report(job, failure)

    def _close(self, job: Job, status: int) -> None:
        output(job.directory).end(LOG)
        if status == 0:
            # As one of the run's own files, the mark goes when any other run replaces them.
            output(job.directory, "run").write({MARK: json.dumps(job.begun_with).encode()})
        if status != REFUSED:
            # A report of the earlier results must not stay beside the new ones.
            for report in self.reports:
                report.replace({})

    def _report(self, job: Job, failure: Optional[str]) -> None:
        self.ended += 1
        self.failed += failure is not None
        print(f"[{self.ended}/{self.total}] {job.directory.parent.name}/{job.directory.name}"
              + (f" failed: {failure}" if failure else ""), file=sys.stderr)
