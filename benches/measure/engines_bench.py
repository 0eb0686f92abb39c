"""The time that `auto` takes, over that of the best forced engine, on each built-in protocol."""

from __future__ import annotations

import sys
from statistics import median

from common import header, measure, power, row

PROTOCOLS = [
    "phased-majority",
    "leader-election",
    "phase-clock",
    "four-state",
    "approximate-majority",
    "simple-leader",
    "epidemic",
]
SIZES = [10**exponent for exponent in range(2, 10)]
SECONDS = 0.1
ROUNDS = 3


def ratio(name: str, n: int) -> str:
    # Whole runs where they are short, and otherwise as far as `auto` gets in the time allowed.
    pilot = measure(name, n, most_seconds=SECONDS)
    time = None if pilot.finished else pilot.mean_time
    patience = 3 * pilot.seconds + 0.02
    rivals = ["gillespie", "batch"] + ["sequential"] * (n <= 10**7)
    ratios: dict[str, list[float]] = {engine: [] for engine in rivals}
    for seed in range(ROUNDS):
        auto = measure(name, n, time=time, seed=seed, least_seconds=SECONDS)
        # An engine that is far behind is not timed again.
        for engine in [e for e in rivals if not ratios[e] or ratios[e][0] > 0.4]:
            forced = measure(
                name,
                n,
                engine=engine,
                time=time,
                seed=seed,
                least_seconds=SECONDS,
                most_seconds=patience,
            )
            # An abandoned run took longer still, so its ratio is an upper bound.
            ratios[engine].append(auto.seconds_per_run / forced.seconds_per_run)
    best = max(ratios, key=lambda engine: median(ratios[engine]))
    return f"{median(ratios[best]):.2f} {best[0]}"


if __name__ == "__main__":
    header("protocol", *map(power, SIZES))
    for protocol in sys.argv[1:] or PROTOCOLS:
        row(protocol, *(ratio(protocol, n) for n in SIZES))
