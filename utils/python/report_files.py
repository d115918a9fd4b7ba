# SPDX-License-Identifier: GPL-2.0-only
"""Keeps the page, the figures and the tables of one report together in their folder."""

import re
from pathlib import Path
from typing import Iterable

from manifest import Output, read_plain
from results import BadInput

PAGE = "report.html"
# Releases without a manifest left these behind if a later report lacked them, so the page need not
# link to them. helper/compare/overlay-earlier-releases.cc knows their files by the same marks.
RELEASED_STEMS = ("answerable|answerable-messages|complete|components|distribution|evictions|"
                  "frontier|hops|kinds|latency|links|load|lost-share|map|messages|parts|restore|"
                  "right|sketch|stale|success|tail|time|upkeep|operations|overlays|"
                  "parts-of-the-mean-latency-in-ms|why-operations-were-not-complete")


def stem_of(subject: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", subject[-90:].lower()).strip("-")


def of_earlier_release(folder: Path) -> set[str]:
    """The files of a report that a release without a manifest wrote."""
    page = (read_plain(folder, PAGE) or b"").decode(errors="replace")
    if (not page.startswith('<!doctype html><html lang="en"><meta charset="utf-8">')
            or "<title>art-overlay report</title>" not in page or '<meta name="generator"' in page):
        return set()
    names = {PAGE}
    usual = rf"({stem_of(folder.resolve().name)}-)?({RELEASED_STEMS})"
    for path in (*folder.glob("figures/*.pdf"), *folder.glob("tables/*.csv"),
                 *folder.glob("tables/*.tex")):
        name = path.relative_to(folder).as_posix()
        linked = f'href="{name}"' in page
        if (linked or re.fullmatch(usual, path.stem)) and (content := read_plain(folder, name)):
            # Matplotlib dates a figure unless it is told not to.
            if (b"Matplotlib" in content and b"CreationDate" not in content if path.suffix == ".pdf"
                    else linked or b",runs," in content or b" & runs & " in content):
                names.add(name)
    return names


class ReportFiles:
    def __init__(self, folder: Path):
        released = of_earlier_release(folder)
        self.output = Output(folder, "report", lambda name, _: name in released)
        self.earlier = released | self.output.names()

    def check(self, names: Iterable[str] = (), inputs: Iterable[Path] = ()) -> None:
        """Raises BadInput unless a report with these files can replace the earlier one."""
        self.output.check({PAGE, *self.earlier, *names})
        doomed = {(self.output.folder / name).resolve() for name in self.earlier}
        for path in inputs:
            if path.resolve() in doomed:
                raise BadInput(f"{path} is an input, and part of the report that would be removed; "
                               "move it away, or give another --out")

    def replace(self, files: dict[str, bytes]) -> None:
        if files or self.earlier:
            self.output.write(files, remove=self.earlier)
        self.earlier = set(files)
