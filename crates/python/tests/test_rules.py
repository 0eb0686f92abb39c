"""How dicts and functions become tables."""

import dataclasses
import enum
from typing import NamedTuple

import pytest
from common import MAJORITY, Agent, duel

from populace import Simulation, state_enumeration

START = {"A": 6, "B": 4}


def test_a_rule_applies_in_either_order_by_default():
    sim = Simulation(START, {("A", "B"): ("C", "D")})
    assert (sim.rule("A", "B"), sim.rule("B", "A")) == (("C", "D"), ("D", "C"))
    assert sim.reactions == "A, B  -->  C, D"


def test_an_asymmetric_rule_applies_in_one_order():
    sim = Simulation(START, {("A", "B"): ("C", "D")}, transition_order="Asymmetric")
    assert sim.rule("B", "A") == ("B", "A")
    assert sim.reactions == "A, B  -->  C, D      with probability 0.5"


@pytest.mark.parametrize("null", [None, ("B", "A"), ("A", "B"), {("B", "A"): 1}, {}])
def test_an_order_that_changes_nothing_follows_the_other(null):
    rule = {("A", "B"): ("A", "A"), ("B", "A"): null}
    assert Simulation(START, rule).rule("B", "A") == ("A", "A")


def test_two_given_orders_are_both_kept_unless_symmetry_is_enforced():
    voter = {("A", "B"): ("A", "A"), ("B", "A"): ("B", "B")}
    assert Simulation(START, voter).rule("B", "A") == ("B", "B")
    with pytest.raises(ValueError, match="other order"):
        Simulation(START, voter, transition_order="symmetric_enforced")
    agreed = {("A", "B"): {("C", "D"): 0.5}, ("B", "A"): {("D", "C"): 0.25, ("C", "D"): 0.25}}
    Simulation(START, agreed, transition_order="symmetric_enforced")


def test_what_probabilities_leave_of_one_changes_nothing():
    sim = Simulation(START, lambda a, b: {("A", "A"): 0.25} if a != b else None)
    assert sim.rule("A", "B") == {("A", "A"): 0.25, ("A", "B"): 0.75}
    assert sim.null_probability == pytest.approx(1 - 0.25 * 2 * 6 * 4 / 90)


def test_probabilities_may_pass_one_by_rounding():
    rule = {("A", "B"): {(i, i): 0.1 + 1e-11 for i in range(10)}}
    assert sum(Simulation(START, rule).rule("A", "B").values()) == pytest.approx(1)


def test_a_function_gets_keyword_arguments_and_may_change_its_dataclasses():
    start = Agent()
    sim = Simulation({start: 10}, duel, most=1)
    assert set(sim.state_list) == {Agent(leader, w) for leader in (True, False) for w in (0, 1)}
    assert sim.rule(Agent(), Agent()) == (Agent(True, 1), Agent(False, 0))
    assert start == Agent()


def test_a_function_may_change_a_dataclass_inside_a_state():
    @dataclasses.dataclass(unsafe_hash=True)
    class Outer:
        inner: Agent

    sim = Simulation({Outer(Agent()): 2}, lambda a, b: duel(a.inner, b.inner))
    sim.run()
    assert sim.config_dict == {Outer(Agent(True, 1)): 1, Outer(Agent(False, 0)): 1}


def test_any_hashable_value_is_a_state():
    class Point(NamedTuple):
        x: int

    color = enum.Enum("color", "red")
    states = [None, 2.5, "A", (1, 2), Point(1), frozenset("ab"), color.red, object(), Agent()]
    sim = Simulation(dict.fromkeys(states, 1), lambda a, b: (a, a), seed=1)
    sim.run()
    assert set(sim.state_list) == set(states)
    assert sorted(sim.history.iloc[-1]) == [0] * 8 + [9]


def test_states_are_in_natural_order_and_include_all_that_a_dict_names():
    sim = Simulation({"S10": 1, "S2": 1}, {("X", "S1"): ("X", "X")})
    assert sim.state_list == ["S1", "S2", "S10", "X"]
    assert sim.state_dict["S10"] == 2
    assert sim.config_array.tolist() == [0, 1, 1, 0]


def test_hundreds_of_states_are_all_found_and_tabulated():
    def average(a, b):
        return (a + b) // 2, (a + b + 1) // 2

    sim = Simulation({0: 5, 200: 5}, average)
    assert sim.state_list == list(range(201))
    assert state_enumeration({0: 1, 200: 1}, average) == set(range(201))
    pairs = [(a, b) for a in range(0, 201, 7) for b in range(0, 201, 11)]
    assert all(sorted(sim.rule(a, b)) == sorted(average(a, b)) for a, b in pairs)


def test_a_lone_agent_enables_no_reaction_with_itself():
    sim = Simulation({"L": 1, "F": 5}, {("L", "L"): ("L", "F")})
    assert (sim.reactions, sim.enabled_reactions) == ("L, L  -->  F, L", "")
    assert sim.null_probability == 1


@pytest.mark.parametrize(
    ("start", "rule"),
    [
        (0, lambda a, b: (a + 1, b)),
        (1, lambda a, b: (a + b, 0)),
        (2, lambda a, b: (a * a, b)),
        (0, lambda a, b: (a + 1, b) if a % 12 == b else None),
        ("x", lambda a, b: (a + a, b)),
        (0, lambda a, b: (a + 1, "tick") if a == b != "tick" else None),
        (0, lambda a, b: (a + 1, b) if a != "tick" == b else (a, "tick")),
    ],
)
def test_states_without_end_are_refused_after_few_calls(start, rule):
    calls = 0

    def counted(a, b):
        nonlocal calls
        calls += 1
        assert calls < 2_000_000
        return rule(a, b)

    with pytest.raises(ValueError, match="without end"):
        Simulation({start: 10}, counted)


@pytest.mark.parametrize(
    ("rule", "error", "message"),
    [
        ({("A", "B"): "UU"}, TypeError, "pair of states"),
        ({("A", "B"): ("U", "U", "U")}, TypeError, "pair of states"),
        ({"AB": ("U", "U")}, TypeError, "each key"),
        ({("A", "B"): ([], "U")}, TypeError, "not hashable"),
        ({("A", "B"): {("A", "A"): 0.7, ("B", "B"): 0.7}}, ValueError, "at most 1"),
        ({("A", "B"): {("A", "A"): -0.1}}, ValueError, "from 0 to 1"),
        ({("A", "B"): {("A", "A"): float("nan")}}, ValueError, "from 0 to 1"),
        ({("A", "B"): {("A", "A"): "half"}}, ValueError, "from 0 to 1"),
        ("four-state", TypeError, "list of reactions"),
        (None, TypeError, "list of reactions"),
    ],
)
def test_refuses_a_bad_rule(rule, error, message):
    with pytest.raises(error, match=message):
        Simulation(START, rule)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"init_config": {}}, "2 to 10"),
        ({"init_config": {"A": 1}}, "2 to 10"),
        ({"init_config": {"A": 1e30}}, "2 to 10"),
        ({"init_config": {"A": 5, "B": -1}}, "count of 'B'"),
        ({"init_config": {"A": float("nan")}}, "count of 'A'"),
        ({"init_config": {"A": "5"}}, "count of 'A'"),
        ({"init_config": {"A": 10**15}, "simulator_method": "Sequential"}, "GB"),
        ({"simulator_method": "fast"}, "simulator_method"),
        ({"transition_order": "both"}, "transition_order"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"volume": 0}, "volume"),
        ({"time_units": "fortnights"}, "fortnights"),
    ],
)
def test_refuses_a_bad_argument(options, message):
    with pytest.raises(ValueError, match=message):
        Simulation(**{"init_config": START, "rule": MAJORITY, **options})


def test_warns_of_an_argument_that_no_function_takes():
    with pytest.warns(UserWarning, match="sead"):
        Simulation(START, MAJORITY, sead=1)


def test_a_fractional_count_is_cut_but_rounding_loses_no_agent():
    assert Simulation({"A": 0.29 * 100, "B": 2.7}, MAJORITY).config_dict == {"A": 29, "B": 2}
    sim = Simulation({"A": 0.9999 * 10**4, "B": (1 - 0.9999) * 10**4}, MAJORITY)
    assert sim.config_dict == {"A": 9999, "B": 1}
