"""The time that `auto` takes, over that of the best forced engine, on each built-in protocol."""

from __future__ import annotations

import math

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
ROUNDS = 5


def ratio(name: str, n: int) -> str:
    # Whole runs where they are short, and otherwise as far as `auto` gets in the time allowed.
    pilot = measure(name, n, most_seconds=SECONDS)
    time = None if pilot.finished else pilot.mean_time
    patience = 3 * pilot.seconds + 0.02
    engines = ["auto", "gillespie", "batch"] + ["sequential"] * (n <= 10**7)
    least = dict.fromkeys(engines, math.inf)
    for _ in range(ROUNDS):
        for engine in engines:
            timing = measure(
                name, n, engine=engine, time=time, least_seconds=SECONDS, most_seconds=patience
            )
            # Noise only adds time. An abandoned run would have taken longer still, so counting it
            # as finished can only raise the ratio.
            least[engine] = min(least[engine], timing.seconds_per_run)
        engines = [engine for engine in engines if least[engine] <= 2.5 * least["auto"]]
    auto = least.pop("auto")
    best = min(least, key=least.__getitem__)
    return f"{auto / least[best]:.2f} {best[0]}"


if __name__ == "__main__":
    header("protocol", *map(power, SIZES))
    for protocol in PROTOCOLS:
        row(protocol, *(ratio(protocol, n) for n in SIZES))
