# SPDX-License-Identifier: GPL-2.0-only
"""What decides a run's results beside its flags: the program, the environment and the inputs."""

import functools
import os
import re
import subprocess
from pathlib import Path

from manifest import checksum
from results import NS3_VARIABLES


def of_file(path: Path) -> str:
    """Empty for anything but a regular file. Many runs share one, which is read only once."""
    if not os.path.isfile(path):
        return ""
    state = path.stat()
    return _of_content(path.resolve(), state.st_size, state.st_ctime_ns)


@functools.cache
def _of_content(path: Path, *state: int) -> str:
    return checksum(path.read_bytes())


@functools.cache
def of_program(program: str) -> str:
    """The program is only a few lines. Its code is in the libraries of the module and of ns-3."""
    # These make the loaders of Linux and of macOS list the libraries that they choose.
    listing = {"LD_TRACE_LOADED_OBJECTS": "1", "DYLD_PRINT_LIBRARIES": "1"}
    said = subprocess.run([program, "--help"], env=os.environ | listing, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, check=False).stdout
    libraries = re.findall(r"> (.*lib(?:ns3|art-overlay)[^/ \n]*)", os.fsdecode(said))
    return checksum(" ".join(of_file(Path(name)) for name in [program, *libraries]).encode())


def of_environment() -> dict[str, str]:
    return {name: os.environ.get(name, "") for name in NS3_VARIABLES}
