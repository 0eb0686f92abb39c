"""What a second thread gains on a single run."""

from __future__ import annotations

from statistics import median

from common import counts_at, header, measure, power, row

ROUNDS = 5
CASES = [
    ("phased-majority", 10**6, 200, 500.0),
    ("phased-majority", 10**8, 200, 200.0),
    ("phased-majority", 10**9, 200, 100.0),
    ("phased-majority", 10**12, 200, 20.0),
    ("leader-election", 10**9, 200, 50.0),
    ("random-64", 10**8, 0, 25.0),
]

if __name__ == "__main__":
    header("workload", "n", "gain", "range")
    for name, n, start, length in CASES:
        counts, gains = counts_at(name, n, start), []
        for seed in range(ROUNDS):
            one, two = (
                measure(name, n, counts=counts, time=length, seed=seed, threads=threads)
                for threads in (1, 2)
            )
            if one.counts != two.counts:
                raise SystemExit(f"{name}: the second thread changed the result")
            gains.append(one.seconds / two.seconds)
        row(name, power(n), f"{median(gains):.2f}", f"{min(gains):.2f} to {max(gains):.2f}")
