"""Protocols and statistics that several tests use."""

import dataclasses
import math

import numpy as np

MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}
EPIDEMIC = {("I", "S"): ("I", "I")}
FIGHT = {("L", "L"): ("L", "F")}
CYCLE = {("R", "S"): ("R", "R"), ("S", "P"): ("S", "S"), ("P", "R"): ("P", "P")}
# Neither dies out nor falls silent.
FLIP = {(a, b): (1 - a, b) for a in (0, 1) for b in (0, 1)}

# A normal variable passes this many deviations less than once in 10^5 times.
DEVIATIONS = 4.5


@dataclasses.dataclass(unsafe_hash=True)
class Agent:
    leader: bool = True
    wins: int = 0


def duel(a, b, most=2):
    if a.leader and b.leader:
        a.wins = min(a.wins + 1, most)
        b.leader = False


def assert_mean(samples, expected):
    samples = np.asarray(samples, dtype=float)
    error = samples.std(ddof=1) / math.sqrt(len(samples))
    assert abs(samples.mean() - expected) <= DEVIATIONS * error
    assert error < 0.05 * expected, "too few samples to tell"
