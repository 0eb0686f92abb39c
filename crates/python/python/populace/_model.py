"""A rule in numbered form, which makes the engine's table for any population."""

import functools
import math
import operator
import reprlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from ._native import MAX_AGENTS, Table
from ._states import Config, Output, State, natural_order
from ._tabulate import ORDERS, Tabulation
from .crn import Reaction, Specie

Rule: TypeAlias = Mapping[Any, Output] | Callable[..., Output] | Iterable[Reaction]
# Numbered reactants and products, and the rate constant.
Network: TypeAlias = list[tuple[list[int], list[int], float]]


class Model:
    """States in order, with either the moves of a protocol or the reactions of a network."""

    def __init__(
        self,
        states: list[State],
        moves: bytes = b"",
        chances: bytes = b"",
        network: Network | None = None,
    ) -> None:
        self.states = states
        self.numbers = {state: number for number, state in enumerate(states)}
        self.moves = moves
        self.chances = chances
        self.network = network
        self._built: dict[tuple[int, float] | None, tuple[Table, float]] = {}

    def table(self, agents: int, volume: float) -> tuple[Table, float]:
        """The table for this many agents, and its steps per unit of time."""
        key = None if self.network is None else (agents, volume)
        if key not in self._built:
            if self.network is None:
                built = (Table(len(self.states), self.moves, self.chances), 0.0)
            else:
                built = Table.network(len(self.states), self.network, agents, volume)
            self._built = {key: built}
        table, step_rate = self._built[key]
        return table, agents if self.network is None else step_rate

    def number(self, state: State) -> int:
        """A state's place in the order. A species may be given by its name."""
        if self.network is not None:
            state = _as_specie(state)
        if state not in self.numbers:
            raise ValueError(
                f"{state!r} is not among the states {reprlib.repr(self.states)}; "
                "to add it, give it a count of 0 in init_config"
            )
        return self.numbers[state]

    def counts(self, config: Config | Iterable[float]) -> list[int]:
        """The count of each state, from a dict or from counts in the states' order."""
        if isinstance(config, Mapping):
            counts = [0] * len(self.states)
            for state, count in config.items():
                counts[self.number(state)] += _whole(count, state)
            return counts
        given = list(config)
        if len(given) != len(self.states):
            raise ValueError(
                f"expected a count for each of the {len(self.states)} states, but got {len(given)}"
            )
        return list(map(_whole, given, self.states))


def build(config: Config, rule: Rule, order: str, arguments: dict[str, Any]) -> Model:
    """Numbers the states of `config` and `rule`. A function gets `arguments` as keywords."""
    if not isinstance(config, Mapping):
        raise TypeError(f"init_config must be a dict from states to counts, not {config!r}")
    check_population(sum(_whole(count, state) for state, count in config.items()))
    if str(order).lower() not in ORDERS:
        raise ValueError(f"transition_order must be one of {ORDERS}, not {order!r}")
    if arguments and (isinstance(rule, Mapping) or not callable(rule)):
        names = ", ".join(arguments)
        warnings.warn(f"{names} is ignored: only a function rule takes arguments", stacklevel=3)
    if not (isinstance(rule, Mapping) or callable(rule)):
        return _network(config, rule)
    tabulation = Tabulation(config, order.lower())
    if isinstance(rule, Mapping):
        tabulation.read(rule)
    else:
        tabulation.explore(functools.partial(rule, **arguments) if arguments else rule)
    return Model(*tabulation.finish())


def check_population(agents: int) -> int:
    """Returns `agents`, if that many can be simulated."""
    if not 2 <= agents <= MAX_AGENTS:
        raise ValueError(f"a population needs 2 to 10^15 agents, not {agents}")
    return agents


def _network(config: Config, rule: object) -> Model:
    reactions = list(rule) if isinstance(rule, Iterable) else [rule]
    one_way = []
    for reaction in reactions:
        if not isinstance(reaction, Reaction):
            raise TypeError(
                f"a rule must be a dict, a function or a list of reactions, not {rule!r}"
            )
        left, right = reaction.reactants.species, reaction.products.species
        if len(left) != len(right) or len(left) > 2:
            raise ValueError(
                f"{reaction} must have one molecule on each side, or two on each side; "
                "a filler species can keep their number the same"
            )
        one_way.append((left, right, reaction.rate_constant_stochastic))
        if reaction.reversible:
            one_way.append((right, left, reaction.rate_constant_reverse_stochastic))
    named = [specie for left, right, _ in one_way for specie in left + right]
    states = list(dict.fromkeys([*map(_as_specie, config), *named]))
    model = Model([states[position] for position in natural_order(states)])
    model.network = [
        ([model.numbers[s] for s in left], [model.numbers[s] for s in right], rate)
        for left, right, rate in one_way
    ]
    return model


def _as_specie(state: State) -> State:
    return Specie(state) if isinstance(state, str) else state


def _whole(count: Any, state: State) -> int:
    """Drops a fraction, but not the agent that rounding takes from 0.29 * 100."""
    try:
        if hasattr(count, "__index__"):
            whole = operator.index(count)
        else:
            whole = round(count)
            if not math.isclose(count, whole, rel_tol=4e-16):
                whole = math.floor(count)
    except (TypeError, ValueError, OverflowError):
        whole = -1
    if whole < 0:
        raise ValueError(f"the count of {state!r} must be a number from 0 up, not {count!r}")
    return whole
