"""What a second thread gains a single run."""

from __future__ import annotations

from statistics import median

from common import counts_at, header, measure, power, row

PAIRS = 9
# Workload, n, the time at which the stretch starts, and its length.
CASES = [
    ("phased-majority", 10**6, 200, 2000),
    ("phased-majority", 10**9, 2100, 200),
    ("phased-majority", 10**12, 4200, 25),
    ("random-64", 10**8, 0, 60),
]


def gain(name: str, n: int, counts: list[int], time: float) -> float:
    one, two = (measure(name, n, counts=counts, time=time, threads=t) for t in (1, 2))
    assert one.counts == two.counts
    return one.seconds / two.seconds


if __name__ == "__main__":
    header("workload", "n", "gain", "range")
    for workload, size, start, length in CASES:
        begin = counts_at(workload, size, start)
        gains = [gain(workload, size, begin, length) for _ in range(PAIRS)]
        row(workload, power(size), f"{median(gains):.2f}", f"{min(gains):.2f} to {max(gains):.2f}")
