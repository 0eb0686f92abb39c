"""The approximate engine: its cost against n, and its bias in time against the exact engine."""

from __future__ import annotations

from math import sqrt
from statistics import median

from common import header, measure, power, row

# Workload, n, and the seconds given to the exact engine.
CASES = [
    ("approximate-majority", 10**6, 10.0),
    ("approximate-majority", 10**9, 15.0),
    ("epidemic", 10**9, 15.0),
    ("phased-majority", 10**6, 15.0),
]


def cost(n: int) -> float:
    """Seconds for a unit of time, while all three states are well filled."""
    timings = [
        measure("approximate-majority", n, engine="leap", time=10, least_seconds=0.3)
        for _ in range(5)
    ]
    return median(n / timing.rate for timing in timings)


if __name__ == "__main__":
    header("n", "µs for a unit of time")
    for size in (10**9, 10**12, 10**15):
        row(power(size), f"{1e6 * cost(size):.0f}")
    print()
    header("workload", "n", "runs", "exact mean", "leap mean", "difference, 95% interval")
    for name, size, seconds in CASES:
        exact = measure(name, size, least_seconds=seconds)
        leap = measure(name, size, engine="leap", seed=1, least_seconds=seconds)
        error = 1.96 * sqrt(exact.time_variance / exact.runs + leap.time_variance / leap.runs)
        row(
            name,
            power(size),
            f"{exact.runs:.0f} and {leap.runs:.0f}",
            f"{exact.mean_time:.5g}",
            f"{leap.mean_time:.5g}",
            f"{leap.mean_time / exact.mean_time - 1:+.2%} ± {error / exact.mean_time:.2%}",
        )
