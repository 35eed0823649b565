"""The paper's worked example."""

import pytest
from banking import ANGLES, bank_of, counts, grown, remove_angles

from probe_core import Observer, solve
from probe_core.search.learning import updated
from probe_core.search.pcfg import costs_of, starting_pcfg

TWO_INPUTS = [(text,) for text, _ in ANGLES[:2]]


def test_the_bank_by_height():
    bank = grown(bank_of(remove_angles(ANGLES), TWO_INPUTS, None), 3)
    assert list(counts(bank).values()) == [4, 15, 1023]


def test_the_bank_by_size():
    found = counts(grown(bank_of(remove_angles(ANGLES), TWO_INPUTS), 10))
    expected = {1: 4, 2: 0, 3: 9, 4: 6, 8: 349, 9: 714, 10: 2048}
    assert {size: found.get(size, 0) for size in expected} == expected


@pytest.mark.parametrize(
    ("fit", "used", "unused"), [(0, 3, 3), (1 / 3, 2, 3), (2 / 3, 2, 4)], ids=str
)
def test_the_learned_costs(fit, used, unused):
    start = starting_pcfg(remove_angles(ANGLES).functions[0].grammar)
    *others, concat = start
    learned = updated(start, dict.fromkeys(others, fit))
    assert costs_of(learned) == dict.fromkeys(others, used) | {concat: unused}
    if fit == 2 / 3:
        assert [learned[others[0]], learned[concat]] == pytest.approx([0.188, 0.059], abs=0.002)


class Cycles(Observer):
    def __init__(self):
        self.seen = []

    def cycle(self, cycle):
        self.seen.append(cycle)


def test_guided_search_learns_those_costs_and_solves_it():
    cycles = Cycles()
    result = solve(remove_angles(ANGLES), search="guided", observer=cycles)
    assert [result(text) for text, _ in ANGLES] == [output for _, output in ANGLES]
    assert result.size == 19
    costs = {rule: new for cycle in cycles.seen for rule, (_, new) in cycle.costs.items()}
    assert costs.pop("S -> (str.++ S S)") == 4
    assert list(costs.values()) == [2] * 5


@pytest.mark.parametrize("select", ["first-cheapest", "all-cheapest", "largest-subset", "all"])
def test_each_selection_scheme_solves_two_examples(select):
    result = solve(remove_angles(ANGLES[:2]), search="guided", select=select)
    assert [result(text) for text, _ in ANGLES[:2]] == [output for _, output in ANGLES[:2]]
