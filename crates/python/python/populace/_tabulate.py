"""Turns a rule, given as a dict or a function, into numbered states and moves."""

import itertools
import math
import reprlib
import sys
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ._native import MAX_STATES
from ._states import Output, State, copier, natural_order

ORDERS = ("symmetric", "asymmetric", "symmetric_enforced")
_ROUNDING = 1e-9
_MAX_STATE_BYTES = 100_000
# Below this many states, trying every pair takes no time.
_SCOUT_FROM = 64

# Two numbered states and the chance of becoming them.
Outcomes: TypeAlias = list[tuple[int, int, float]]


class Tabulation:
    """The states that a rule reaches from given ones, and what each pair of them becomes."""

    def __init__(self, initial: Iterable[State], order: str) -> None:
        self._order = order
        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._copiers: list[Callable[[], State] | None] = []
        self._moves = array("H")
        self._chances = array("d")
        for state in initial:
            self._number(state)

    def read(self, rule: Mapping[Any, Output]) -> None:
        """Takes in a dict, with every state that it names."""
        given: dict[tuple[int, int], Outcomes] = {}
        for pair, output in rule.items():
            if not (isinstance(pair, tuple) and len(pair) == 2):
                raise TypeError(f"each key of a rule must be a pair of states, not {pair!r}")
            a, b = map(self._number, pair)
            given[a, b] = self._outcomes(a, b, output)
        for a, b in sorted({(max(pair), min(pair)) for pair in given}):
            self._add(a, b, given.get((a, b), []), given.get((b, a), []))

    def explore(self, rule: Callable[[State, State], Output]) -> None:
        """Takes in a function, by calling it on every pair of the states that it reaches."""
        fertile: deque[int] = deque(maxlen=64)
        scouted = a = 0
        while a < len(self._states):
            for b in range(a + 1):
                known = len(self._states)
                forth = self._call(rule, a, b)
                self._add(a, b, forth, forth if a == b else self._call(rule, b, a))
                # The scout tries the nearest three in any case.
                if len(self._states) > known and b < a - 2 and b not in fertile:
                    fertile.append(b)
            a += 1
            if len(self._states) >= _SCOUT_FROM:
                self._scout(rule, max(scouted, a), fertile)
                scouted = len(self._states)

    def finish(self) -> tuple[list[State], bytes, bytes]:
        """The states in order, and the moves and chances as `Table` takes them."""
        order = natural_order(self._states)
        rank = np.empty(len(order), dtype="<u2")
        rank[order] = np.arange(len(order))
        moves = rank[np.frombuffer(self._moves, dtype=np.uint16)]
        chances = np.asarray(self._chances, dtype="<f8")
        return [self._states[number] for number in order], moves.tobytes(), chances.tobytes()

    def _scout(self, rule: Callable[[State, State], Output], a: int, fertile: deque[int]) -> None:
        """Pairs each new state with only a few others, those that lately gave new states.

        An unbounded counter then reaches the limit in linear time, not after 10^9 calls.
        """
        while a < len(self._states):
            # A small share of all pairs, so that a rule with an end pays little for this.
            partners = itertools.islice(reversed(fertile), max(8, a // 16))
            for b in dict.fromkeys([a, a - 1, a - 2, *partners]):
                known = len(self._states)
                self._call(rule, a, b)
                self._call(rule, b, a)
                if len(self._states) > known and b in fertile:
                    fertile.remove(b)
                    fertile.append(b)
            a += 1

    def _call(self, rule: Callable[[State, State], Output], a: int, b: int) -> Outcomes:
        copy_a, copy_b = self._copiers[a], self._copiers[b]
        first = copy_a() if copy_a else self._states[a]
        second = copy_b() if copy_b else self._states[b]
        output = rule(first, second)
        if output is None and (copy_a or copy_b):
            output = (first, second)
        return self._outcomes(a, b, output)

    def _outcomes(self, a: int, b: int, output: object) -> Outcomes:
        """The outcomes that change the counts."""
        if output is None:
            return []
        if type(output) is tuple or not isinstance(output, Mapping):
            c, d = self._pair(a, b, output)
            return [] if (c == a and d == b) or (c == b and d == a) else [(c, d, 1.0)]
        try:
            total = math.fsum(output.values())
            valid = total <= 1 + _ROUNDING and all(p >= 0 for p in output.values())
        except (TypeError, ValueError, OverflowError):
            valid = False
        if not valid:
            raise ValueError(
                f"the rule gives {output!r} for {self._names(a, b)}; probabilities must be "
                "numbers from 0 to 1 that add up to at most 1"
            )
        scale = max(total, 1.0)
        outcomes = [(*self._pair(a, b, to), float(p) / scale) for to, p in output.items() if p]
        return [(c, d, p) for c, d, p in outcomes if (c, d) not in ((a, b), (b, a))]

    def _pair(self, a: int, b: int, output: object) -> tuple[int, int]:
        if not (isinstance(output, (tuple, list)) and len(output) == 2):
            raise TypeError(
                f"the rule gives {output!r} for {self._names(a, b)}; it must give a pair of "
                "states, a dict from pairs to probabilities, or None"
            )
        return self._number(output[0]), self._number(output[1])

    def _add(self, a: int, b: int, forth: Outcomes, back: Outcomes) -> None:
        """Stores both orders of a pair."""
        if not (forth or back):
            return
        if self._order == "symmetric_enforced" and forth and back and not _alike(forth, back):
            raise ValueError(
                f"the rule treats {self._names(a, b)} differently in the other order; "
                "use transition_order='symmetric' or 'asymmetric' if that is meant"
            )
        if self._order != "asymmetric":
            forth = forth or [(d, c, p) for c, d, p in back]
            back = back or [(d, c, p) for c, d, p in forth]
        for c, d, p in forth:
            self._moves.extend((a, b, c, d))
            self._chances.append(p)
        for c, d, p in back if a != b else ():
            self._moves.extend((b, a, c, d))
            self._chances.append(p)

    def _number(self, state: State) -> int:
        try:
            return self._numbers[state]
        except KeyError:
            pass
        except TypeError:
            raise TypeError(
                f"the state {state!r} is not hashable; use a tuple, or a dataclass with "
                "frozen=True or unsafe_hash=True"
            ) from None
        if len(self._states) == MAX_STATES:
            raise ValueError(
                f"the rule reaches more than {MAX_STATES} states, such as {_brief(state)}, and "
                "may yield new ones without end; put a bound on each counter"
            )
        if sys.getsizeof(state, 0) > _MAX_STATE_BYTES:
            raise ValueError(
                f"the rule reaches states of more than {_MAX_STATE_BYTES} bytes, and may yield "
                "larger ones without end; put a bound on their size"
            )
        make = copier(state)
        self._copiers.append(make)
        self._states.append(make() if make else state)
        return self._numbers.setdefault(self._states[-1], len(self._states) - 1)

    def _names(self, a: int, b: int) -> str:
        return f"({self._states[a]!r}, {self._states[b]!r})"


def _brief(state: State) -> str:
    shortener = reprlib.Repr()
    shortener.maxother = 200
    try:
        return shortener.repr(state)
    except ValueError:  # Python refuses to print very long integers.
        return f"a huge {type(state).__name__}"


def _alike(forth: Outcomes, back: Outcomes) -> bool:
    """Whether the two change the counts in the same ways, with the same chances."""
    difference: dict[tuple[int, int], float] = {}
    for sign, outcomes in ((1, forth), (-1, back)):
        for c, d, p in outcomes:
            key = (min(c, d), max(c, d))
            difference[key] = difference.get(key, 0.0) + sign * p
    return all(abs(p) <= _ROUNDING for p in difference.values())
