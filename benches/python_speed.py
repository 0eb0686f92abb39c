"""Times the Python package against the command at n = 10^9, and against ppsim at n = 100.

    python benches/python_speed.py [--command PATH] [--ppsim PYTHON]

Install a release build first, with `pip install .`. PYTHON is an interpreter that has ppsim.
Each figure is the least of --repeats runs, taken in turns.
"""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

BILLION = 10**9
TRIALS = 10_000
MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}
CYCLE = {("R", "S"): ("R", "R"), ("S", "P"): ("S", "S"), ("P", "R"): ("P", "P")}
AVERAGING = {
    (f"s{a}", f"s{b}"): (f"s{(a + b) // 2}", f"s{(a + b + 1) // 2}")
    for b in range(201)
    for a in range(b - 1)
}
SHORT_JOBS = ("time_trials", "reset and run", "construct and run")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def short_trials(package: str, job: str) -> float:
    """Approximate majority from 60 against 40 to silence, 10,000 times."""
    module = importlib.import_module(package)
    start = {"A": 60, "B": 40}
    if job == "time_trials":
        return seconds(lambda: module.time_trials(MAJORITY, [100], [start], num_trials=TRIALS))
    sim = module.Simulation(start, MAJORITY)
    begun = time.perf_counter()
    for _ in range(TRIALS):
        if job == "reset and run":
            sim.reset(start)
        else:
            sim = module.Simulation(start, MAJORITY)
        sim.run(timer=False)
    return time.perf_counter() - begun


def in_process(python: str, package: str, job: str) -> float:
    command = [python, __file__, "--short", package, job]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def command_seconds(command: str, *arguments: object) -> float:
    """The time of the run alone, as the command reports it."""
    line = [command, "run", *map(str, arguments), "--seed", "1", "--json"]
    printed = subprocess.run(line, capture_output=True, check=True).stdout
    return float(json.loads(printed)["wall_seconds"])


def compare(name: str, ours: Callable[[], float], other: Callable[[], float], repeats: int) -> None:
    pairs = [(ours(), other()) for _ in range(repeats)]
    first, second = (min(side) for side in zip(*pairs, strict=True))
    print(f"{name:44} {first:7.2f} s {second:7.2f} s {first / second:6.2f}", flush=True)


def against_the_command(command: str, repeats: int) -> None:
    import populace

    def simulate(rule: Any, start: dict[str, int], length: float) -> float:
        sim = populace.Simulation(start, rule, seed=1)
        return seconds(lambda: sim.run(length))

    print(f"{'n = 10^9':44} {'Python':>9} {'command':>9}  ratio")
    cases = [
        ("rock-paper-scissors", CYCLE, {"R": 4 * 10**8, "P": 3 * 10**8, "S": 3 * 10**8}, 500),
        ("averaging, 201 states", AVERAGING, {"s0": BILLION // 2, "s200": BILLION // 2}, 15),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rules.txt")
        for name, rule, start, length in cases:
            path.write_text("".join(f"{a} + {b} -> {c} + {d}\n" for (a, b), (c, d) in rule.items()))
            init = ",".join(f"{state}={count}" for state, count in start.items())
            compare(
                f"Simulation, {name}, time {length}",
                partial(simulate, rule, start, length),
                partial(command_seconds, command, path, "--init", init, "--max-time", length),
                repeats,
            )
    compare(
        "run, Phased-Majority, time 200",
        lambda: seconds(lambda: populace.run(n=BILLION, max_time=200, seed=1)),
        partial(command_seconds, command, "-n", BILLION, "--max-time", 200),
        repeats,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="populace", help="the command to compare with")
    parser.add_argument("--ppsim", metavar="PYTHON", help="an interpreter that has ppsim")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--short", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.short:
        importlib.import_module("pandas")
        print(short_trials(*options.short))
        return
    against_the_command(options.command, options.repeats)
    if options.ppsim:
        print(f"{'n = 100, 10,000 trials':44} {'populace':>9} {'ppsim':>9}  ratio")
        for job in SHORT_JOBS:
            ours = partial(in_process, sys.executable, "populace", job)
            compare(job, ours, partial(in_process, options.ppsim, "ppsim", job), options.repeats)


if __name__ == "__main__":
    main()
