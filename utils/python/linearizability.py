# SPDX-License-Identifier: GPL-2.0-only
"""Tests whether the reads and writes of one record are linearizable: whether each can be given an
instant between its start and its end, such that every read returns the last write before it.

No two writes have the same value, so no search is needed. A write and the reads of its value form
a group, which no other operation may interrupt. If an operation of group A ends before one of
group B starts, all of A must come before all of B. An order exists unless two groups must each
come before the other, or a read ends before its write starts. This takes O(n log n) steps."""

import bisect
import itertools
import math
from dataclasses import dataclass
from typing import Iterable, NamedTuple, Optional

NOTHING = "nothing"  # what a delete writes; the only value that may be written more than once


class Operation(NamedTuple):
    name: str
    value: str  # that it wrote or returned
    start: float
    end: float  # infinite for a write that may take effect at any later time, or never


class Conflict(NamedTuple):
    """A few operations that no order explains."""
    reason: str
    operations: tuple[Operation, ...]


class Verdict(NamedTuple):
    conflicts: list[Conflict]
    undecided: int  # reads of nothing that were left out, as several deletes could explain them


@dataclass
class Group:
    write: Operation
    first: Operation  # the one that ends first
    last: Operation  # the one that starts last

    def add(self, read: Operation) -> None:
        self.first = min(self.first, read, key=lambda each: each.end)
        self.last = max(self.last, read, key=lambda each: each.start)


def starts_later(a: Group, b: Group) -> Group:
    return b if b.last.start > a.last.start else a


class Timeline:
    """Groups in the order of their first ends."""

    def __init__(self, groups: Iterable[Group]) -> None:
        self.groups = sorted(groups, key=lambda group: group.first.end)
        self.ends = [group.first.end for group in self.groups]
        self.latest = list(itertools.accumulate(self.groups, starts_later))

    def find_latest(self, time: float, among: float = math.inf) -> Optional[Group]:
        """Of the groups with an operation that ends before a time, the one that starts last.
        `among` leaves out all but the first so many groups."""
        count = int(min(among, bisect.bisect_left(self.ends, time)))
        return self.latest[count - 1] if count else None


def make_conflict(reason: str, *operations: Operation) -> Conflict:
    return Conflict(reason, tuple(sorted(set(operations), key=lambda each: (each.start, each))))


def find_crossed(groups: Iterable[Group]) -> list[Conflict]:
    """A conflict for each group that must come both before and after an earlier one."""
    timeline = Timeline(groups)
    conflicts = []
    for place, group in enumerate(timeline.groups):
        other = timeline.find_latest(group.last.start, place)
        if other and group.first.end < other.last.start:
            conflicts.append(make_conflict(
                f"{other.first.name} ended before {group.last.name} began, "
                f"and {group.first.name} ended before {other.last.name} began",
                other.write, other.first, other.last, group.write, group.first, group.last))
    return conflicts


def match_deletes(groups: list[Group], reads: list[Operation]) -> Verdict:
    """Adds each read of nothing to the group of the one delete that can explain it."""
    timeline = Timeline(group for group in groups if group.write.value != NOTHING)
    deletes = sorted((group for group in groups if group.write.value == NOTHING),
                     key=lambda group: group.write.start, reverse=True)
    last_two: list[Group] = []  # of the deletes that have started, those that end last
    conflicts, undecided = [], 0
    for read in sorted(reads, key=lambda each: each.end):
        while deletes and deletes[-1].write.start <= read.end:
            last_two = sorted([*last_two, deletes.pop()], key=lambda group: group.write.end)[-2:]
        # A delete that ended before this group's last operation began has been overwritten.
        stored = timeline.find_latest(read.start)
        since = stored.last.start if stored else -math.inf
        possible = [group for group in last_two if group.write.end >= since]
        if len(possible) == 1:
            possible[0].add(read)
        elif possible:
            undecided += 1
        else:
            shown = (stored.write, stored.first, stored.last) if stored else ()
            conflicts.append(make_conflict(f"no delete explains why {read.name} found nothing",
                                           read, *shown, *(each.write for each in last_two[-1:])))
    return Verdict(conflicts, undecided)


def check(writes: Iterable[Operation], reads: Iterable[Operation]) -> Verdict:
    """The record's first value, or its absence, must be among the writes. Every conflict is a real
    one, and if there is none and no read is undecided, the operations are linearizable."""
    groups = [Group(write, write, write) for write in writes]
    by_value = {group.write.value: group for group in groups}
    conflicts, empty = [], []
    for read in reads:
        group = by_value.get(read.value)
        if read.value == NOTHING:
            empty.append(read)
        elif group is None:
            conflicts.append(make_conflict(f"{read.name} returned what nobody wrote there", read))
        elif read.end < group.write.start:
            conflicts.append(make_conflict(f"{read.name} ended before {group.write.name} began",
                                           read, group.write))
        else:
            group.add(read)
    unexplained, undecided = match_deletes(groups, empty)
    return Verdict(conflicts + unexplained + find_crossed(groups), undecided)
