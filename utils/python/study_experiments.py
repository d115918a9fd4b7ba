# SPDX-License-Identifier: GPL-2.0-only
"""The study: how delay, bandwidth and loss change ART's and BATON*'s fault tolerance."""

import operator
from pathlib import Path
from typing import Any, Callable, Iterator

from experiment import Cell, Experiment, Setting
from idle_experiments import PAIR

Flags = dict[str, Any]
RUNS = 3
WORLD = "--topology=world --ranges=0"
RIVALS: dict[str, Flags] = {
    "art": {"overlays": "art"},
    "baton-star": {"overlays": "baton-star"},
    # With this fanout BATON* has about as many links as ART.
    "baton-star, m = 4": {"overlays": "baton-star", "fanout": 4},
    "art-tuned": {"overlays": "art-tuned"}}
STEADY = "--replicas=3 --churn=exponential --sessionTime=10min --duration=2min --lookups=6000"
CHURN = f"{STEADY} --warmup=0s"
FAILURE = "--replicas=3 --fail=0.3 --repairTime=0s --duration=2min --lookups=6000"
# Each network but the first differs from it in one flag.
NETWORKS: dict[str, Flags] = {
    "base": {},
    "2% loss": {"loss": 0.02}, "5% loss": {"loss": 0.05}, "10% loss": {"loss": 0.1},
    "10 Mbit/s": {"bandwidth": "10Mbps"}, "1 Mbit/s": {"bandwidth": "1Mbps"},
    "256 kbit/s": {"bandwidth": "256kbps"},
    "+50 ms": {"accessDelay": "50ms"}, "+150 ms": {"accessDelay": "150ms"}}
ENDS = "base", "10% loss", "256 kbit/s", "+150 ms"
MEASURES: dict[str, Callable[[Setting, str], Cell]] = {
    "Complete (%)": lambda s, name: s(name, "complete"),
    "Hops": lambda s, name: s(name, "hops", digits=1),
    "Mean (s)": lambda s, name: s(name, "latency").in_seconds(2),
    "p99 (s)": lambda s, name: s(name, "tail").in_seconds(),
    "Records lost (%)": lambda s, name: s(name, "lost-share", digits=2),
    "Restored (s)": lambda s, name: s(name, "restore", digits=0),
    "Live evictions": lambda s, name: s(name, "evictions"),
    "Upkeep (B/s)": lambda s, name: s(name, "upkeep")}
HEADINGS = "|".join(MEASURES)


def measures(s: Setting, name: str) -> list[Cell]:
    return [measure(s, name) for measure in MEASURES.values()]


def add_rivals(e: Experiment, label: str, flags: str, setting: Flags) -> None:
    for rival, own in RIVALS.items():
        s = e.run(f"{WORLD} --transport=tcp-model --peers=2000 {flags}", RUNS, **own, **setting)
        e.row(label * (rival == "art"), rival, *measures(s, own["overlays"]))


def steady(out: Path) -> Experiment:
    e = Experiment(out, "study-steady", "Churn in a steady state",
                   "2,000 peers on world with 3 copies, on tcp-model. Sessions last 10 minutes.",
                   "Overlay|Complete (%)|Links|Hops|Median (ms)|Mean (ms)|p99 (ms)|Upkeep (B/s)")
    cells = {}
    for rival, own in RIVALS.items():
        s = e.run(f"{WORLD} --transport=tcp-model --peers=2000 {STEADY}", 5, **own)
        cells[rival] = [s(own["overlays"], metric) for metric in
                        ("complete", "links", "hops", "median", "latency", "tail", "upkeep")]
        e.row(rival, *cells[rival])
    for rival in list(RIVALS)[1:]:
        e.row(f"{rival} less art", *(cell.map(operator.sub, art, digits=cell.digits)
                                     for cell, art in zip(cells[rival], cells["art"])))
    return e


def networks(out: Path) -> Iterator[Experiment]:
    for name, title, note, flags in [
            ("churn", "Churn", "Sessions of 10 minutes, half of which end in a crash.", CHURN),
            ("failure", "A mass failure", "30% crash as the lookups begin.", FAILURE)]:
        e = Experiment(out, f"study-{name}", f"{title} on lossy, slow and long links",
                       f"2,000 peers on world with 3 copies, on tcp-model. {note}",
                       f"Network|Overlay|{HEADINGS}")
        for label, setting in NETWORKS.items():
            add_rivals(e, label, flags, setting)
        yield e


def impairments(out: Path) -> Experiment:
    e = Experiment(out, "study-impairments", "Bursts, broken pairs and dark sites",
                   "2,000 peers on world with 3 copies, on tcp-model.",
                   f"Condition|Overlay|{HEADINGS}")
    add_rivals(e, "bursts", CHURN, {"loss": 0.05, "lossBurst": "2s"})
    add_rivals(e, "broken pairs", CHURN, {"brokenPairs": 0.05})
    add_rivals(e, "dark sites", FAILURE, {"fail": 0.05, "failBy": "site"})
    return e


def over_tcp(out: Path) -> Experiment:
    shown = "Complete (%)", "Mean (s)", "p99 (s)", "Restored (s)", "Live evictions"
    e = Experiment(out, "study-tcp", "The ends of each curve over real TCP",
                   "500 peers. Each measure is over TCP, and then on its model.",
                   "Faults|Network|Overlay" + "".join(f"|{each}|Model" for each in shown))
    faults: list[tuple[str, str, Flags]] = [("churn", CHURN, {}),
                                            ("failure", FAILURE, {"fail": 0.3})]
    for kind, flags, named in faults:
        for label in ENDS:
            for name in PAIR:
                both = [e.run(f"{WORLD} {flags} --peers=500 --routers=false --lookups=1500", RUNS,
                              overlays=name, transport=transport, **NETWORKS[label], **named)
                        for transport in ("tcp", "tcp-model")]
                first = name == "art"
                e.row(kind * (first and label == ENDS[0]), label * first, name,
                      *(MEASURES[each](s, name) for each in shown for s in both))
    return e


def paper(out: Path) -> Experiment:
    e = Experiment(out, "study-paper", "The paper's mass failure, with packets' timing",
                   "10,000 peers on world with one copy and no repair, on tcp-model.",
                   "Crashed|Overlay|Complete (%)|Unreachable (%)|Messages if answerable|"
                   "Messages of all|Median (s)|Mean (s)|p99 (s)")
    for share in 0, 0.2, 0.4, 0.6:
        for rival, own in RIVALS.items():
            name = own["overlays"]
            s = e.run(f"{WORLD} --transport=tcp-model --peers=10000 --repair=false "
                      "--duration=1min --lookups=2000", RUNS, fail=share, **own)
            e.row(f"{share:.0%}" * (rival == "art"), rival, s(name, "complete", digits=1),
                  s(name, "incomplete-unreachable", digits=1),
                  s(name, "answerable-messages", digits=1), s(name, "messages", digits=1),
                  *(s(name, metric).in_seconds() for metric in ("median", "latency", "tail")))
    return e


def constants(out: Path) -> Experiment:
    e = Experiment(out, "study-constants", "Our own constants, where they matter",
                   "300 peers on world with 3 copies, 1 Mbit/s and 2% loss in bursts of 2 s. "
                   "Sessions of 5 minutes all end in a crash.",
                   "Constant|Value|Complete (%): art|baton-star|Mean (s): art|baton-star|"
                   "Evictions: art|baton-star|Upkeep (B/s): art|baton-star")
    flags = (f"{WORLD} --transport=tcp-model --overlays=art,baton-star --peers=300 --replicas=3 "
             "--bandwidth=1Mbps --loss=0.02 --lossBurst=2s --churn=exponential --graceful=0 "
             "--sessionTime=5min --duration=4min --lookups=3000 --warmup=0s")
    settings: list[tuple[str, str, Flags]] = [("defaults", "", {})]
    for kind, name, values in [
            ("Application", "Heartbeat", ["2500ms", "10s"]),
            ("Application", "LeaseHeartbeats", ["6"]),
            ("Application", "Timeout", ["6s", "24s"]),
            ("Application", "MaxOutage", ["20s", "180s"]),
            ("Application", "AttemptTimeouts", ["4", "16"]),
            ("Application", "JoinTimeouts", ["1", "6"]),
            ("LeaseMaintenance", "Witnesses", ["3", "12"]),
            ("LeaseMaintenance", "HeartbeatsPerLifetime", ["40", "160"]),
            ("AdaptiveLiveness", "Deviations", ["2", "8"]),
            ("AdaptiveLiveness", "MinTimeout", ["1s", "8s"])]:
        settings += [(name, value, {f"ns3::Overlay{kind}::{name}": value}) for value in values]
    shown = "Complete (%)", "Mean (s)", "Live evictions", "Upkeep (B/s)"
    for name, value, setting in settings:
        s = e.run(flags, RUNS, **setting)
        e.row(name, value, *(MEASURES[each](s, overlay) for each in shown for overlay in PAIR))
    return e


def waits(out: Path) -> Experiment:
    e = Experiment(out, "study-waits", "What the waits after a mass failure depend on",
                   "30% of 1,000 peers on world crash. They have 3 copies, on tcp-model.",
                   f"Setting|Overlay|{HEADINGS}")
    settings: dict[str, Flags] = {
        "defaults": {},
        "MaxOutage 10s": {"ns3::OverlayApplication::MaxOutage": "10s"},
        "Witnesses 16": {"ns3::OverlayLeaseMaintenance::Witnesses": 16},
        "native": {"maintenance": "native"}}
    for label, setting in settings.items():
        s = e.run(f"{WORLD} {FAILURE} --transport=tcp-model --peers=1000 --lookups=3000 "
                  "--overlays=art,baton-star", RUNS, **setting)
        for name in PAIR:
            e.row(label * (name == "art"), name, *measures(s, name))
    return e


def study(out: Path) -> list[Experiment]:
    return [steady(out), *networks(out), impairments(out), paper(out), over_tcp(out), waits(out),
            constants(out)]
