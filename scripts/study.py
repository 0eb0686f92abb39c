#!/usr/bin/env python3
"""Makes the scaling study in data/study/: every CSV and every figure.

The seeds are fixed. If it is stopped, the same command goes on where it was.
"""

import argparse
import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLOCK_TIME = 500


@dataclass(frozen=True)
class Study:
    populace: Path
    folder: Path
    tiny: bool

    def scaled(self, full: str, tiny: str) -> str:
        return tiny if self.tiny else full

    def call(self, command: str) -> None:
        print(f"\n$ populace {command}", flush=True)
        subprocess.run([self.populace, *shlex.split(command)], cwd=self.folder, check=True)

    def sweep(self, name: str, seed: int, grid: str, full: str, tiny: str) -> str:
        """Runs what `name`.csv lacks, and returns that file's name."""
        self.call(f"sweep {grid} {self.scaled(full, tiny)} --seed {seed} -o {name}.csv")
        return f"{name}.csv"

    def report(self, figure: str, files: list[str], options: str = "") -> None:
        self.call(f"report {' '.join(files)} --plot {figure}.svg {options}".strip())


def majority(study: Study) -> None:
    # A run that fell back would take linear time; the limit ends it, and the report counts it.
    grid = "phased-majority --max-time 1e5"
    exact = [
        study.sweep(
            "majority-small",
            1,
            f"{grid} --epsilon min,1e-4,0.001,0.01,0.1",
            full="-n 1e3..1e7 --trials 20",
            tiny="-n 1e3,3e3 --trials 4",
        ),
        study.sweep(
            "majority-large",
            2,
            f"{grid} --epsilon min,1e-4,0.001,0.01,0.1",
            full="-n 1e8,1e9 --trials 4",
            tiny="-n 1e4 --trials 2",
        ),
    ]
    # For small n the least of those ε are one point, so two more keep at least five apart.
    study.sweep(
        "majority-small",
        1,
        f"{grid} --epsilon 0.003,0.03",
        full="-n 1e3..1e5 --trials 20",
        tiny="-n 1e3 --trials 4",
    )
    leap = study.sweep(
        "majority-leap",
        3,
        f"{grid} --engine leap --epsilon min,1e-6,0.01 --trials 2",
        full="-n 1e12,1e15",
        tiny="-n 1e5",
    )
    study.report("majority", exact)
    study.report("majority-leap", [*exact, leap])


def leader_election(study: Study) -> None:
    files = [
        study.sweep(
            "leader-election-small",
            4,
            "leader-election",
            full="-n 1e3..1e7 --trials 40",
            tiny="-n 1e2..1e3:3 --trials 10",
        ),
        study.sweep(
            "leader-election-large",
            5,
            "leader-election",
            full="-n 1e8,1e9 --trials 5",
            tiny="-n 1e4 --trials 4",
        ),
    ]
    study.report("leader-election", files, "--against log_squared_n")


def clock_gap(study: Study) -> None:
    """A sweep keeps no observables, so each row here comes from the trace of one run."""
    path = study.folder / "clock-gap.csv"
    rows = read_csv(path) if path.exists() else []
    done = {(int(row["n"]), int(row["trial"])) for row in rows}
    powers, trials = (range(2, 5), 3) if study.tiny else (range(2, 10), 10)
    for power in powers:
        for trial in range(trials):
            if (10**power, trial) not in done:
                rows.append(clock_trial(study, 10**power, trial, 1000 * power + trial))
                replace_csv(path, rows)
    study.report("clock-gap", [path.name], "--measure largest_clock_gap --against n")


def clock_trial(study: Study, n: int, trial: int, seed: int) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "trace.csv"
        options = f"-n {n} --seed {seed} --max-time {CLOCK_TIME} --every 1 --json"
        output = subprocess.check_output(
            [study.populace, "run", "phase-clock", *options.split(), "--trace", trace]
        )
        largest = max(int(row["clock_gap"]) for row in read_csv(trace))
    result = json.loads(output)
    result["parameters"] = " ".join(f"{k}={v}" for k, v in result["parameters"].items())
    result |= {"trial": trial, "largest_clock_gap": largest}
    columns = "protocol parameters n trial seed engine max_time largest_clock_gap version"
    return {column: str(result[column]) for column in columns.split()}


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def replace_csv(path: Path, rows: list[dict[str, str]]) -> None:
    """Whenever the script is stopped, the file is whole."""
    draft = path.with_suffix(".draft")
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    draft.replace(path)


def comparison(study: Study) -> None:
    protocols = ["phased-majority", "four-state", "approximate-majority"]
    by_size = [
        study.sweep(
            f"compare-n-{protocol}",
            6,
            f"{protocol} --margin 2",
            full="-n 1e2..1e5 --trials 100",
            tiny="-n 1e2..1e4 --trials 10",
        )
        for protocol in protocols
    ]
    study.report("compare-n", by_size, "--against n --show mean,wrong")
    by_margin = [
        study.sweep(
            f"compare-epsilon-{protocol}",
            7,
            f"{protocol} -n 1e4 --margin 2,10,30,100,300,1000",
            full="--trials 100",
            tiny="--trials 4",
        )
        for protocol in protocols
    ]
    study.report("compare-epsilon", by_margin, "--against epsilon --show mean,wrong")


def backup_rate(study: Study) -> None:
    file = study.sweep(
        "backup-rate",
        8,
        "phased-majority --margin 2 --set rho=8,9,10,11,12,13,14,15,16",
        full="-n 1e3,1e4 --trials 100",
        tiny="-n 1e2,1e3 --trials 10",
    )
    study.report("backup-rate", [file], "--against rho --show backup")


def trace(study: Study) -> None:
    n = study.scaled("1e6", tiny="1e4")
    study.call(f"run -n {n} --margin 2 --seed 9 --every 4 --trace trace.csv --plot trace.svg")


PARTS: dict[str, Callable[[Study], None]] = {
    "trace": trace,
    "clock-gap": clock_gap,
    "comparison": comparison,
    "backup-rate": backup_rate,
    "leader-election": leader_election,
    "majority": majority,
}


def build() -> Path:
    command = ["cargo", "build", "--release", "--package", "populace"]
    subprocess.run(command, cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "populace"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--out", type=Path, help="another folder than data/study")
    parser.add_argument("--tiny", action="store_true", help="small populations, to try the script")
    parser.add_argument("--populace", type=Path, help="the program's path; default: build it")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose of {', '.join(PARTS)}")
    if args.tiny and not args.out:
        parser.error("--tiny needs --out, to keep its results apart from the study's")
    try:
        folder = args.out or ROOT / "data" / "study"
        folder.mkdir(parents=True, exist_ok=True)
        study = Study((args.populace or build()).resolve(), folder, args.tiny)
        for name in args.parts or PARTS:
            PARTS[name](study)
    except KeyboardInterrupt:
        print("stopped; the same command goes on from here", file=sys.stderr)
        return 130
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
