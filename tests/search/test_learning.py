import numpy as np
import pytest
from banking import ANGLES, remove_angles

import probe_core
from probe_core.evaluator.evaluator import Evaluator
from probe_core.search.enumeration import PartialSolutions
from probe_core.search.learning import Selector
from probe_core.search.pcfg import costs_of, starting_pcfg
from probe_core.spec.sample import Coverage, Sample
from probe_core.spec.specification import Specification


def block(level, *subsets):
    counts = np.array([subset.bit_count() for subset in subsets])
    coverage = Coverage(np.array(subsets).reshape(-1, 1), counts, int(counts.argmax()))
    return PartialSolutions([np.arange(len(subsets))], coverage, level)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("first-cheapest", [[1, 3], [], [1]]),
        ("all-cheapest", [[1, 2, 3], [0], [1, 2]]),
        ("largest-subset", [[1], [], [1]]),
        ("all", [[1, 2, 3], [0], [0, 1, 2]]),
    ],
)
def test_what_each_scheme_selects(scheme, expected):
    problem = remove_angles(ANGLES)
    evaluator = Evaluator(problem.plugins, problem.constraints)
    selector = Selector(
        scheme, Sample(evaluator, problem.functions, Specification(problem).examples)
    )
    blocks = [block(5, 0b000, 0b001, 0b001, 0b100), block(5, 0b100), block(6, 0b001, 0b011, 0b011)]
    assert [selector.select(each).tolist() for each in blocks] == expected


def test_extreme_weights_give_costs():
    grammar = remove_angles(ANGLES).functions[0].grammar
    weights = {"S": {"arg": 1e308, '""': 1e308, '"<"': 1e-320}}
    assert sorted(costs_of(starting_pcfg(grammar, weights)).values()) == [2, 2, 3, 3, 3, 64]


def test_a_production_without_a_weight_gets_the_mean():
    grammar = remove_angles(ANGLES).functions[0].grammar
    start = starting_pcfg(grammar, {"S": {"arg": 31, "(str.++ S S)": 1}})
    costs = {str(production.pattern): cost for production, cost in costs_of(start).items()}
    assert (costs["arg"], costs['"<"'], costs["(str.++ S S)"]) == (2, 3, 7)


def replacing(examples, constants):
    pytest.importorskip("probe_strings")
    rules = f"s {constants} (str.++ S S) (str.replace S S S) (str.at S I) (str.substr S I I)"
    grammar = f"((S String ({rules})) (I Int (0 1 (+ I I) (str.len S) (str.indexof S S I))))"
    return probe_core.from_examples(examples, parameters=["s"], grammar=grammar)


def test_near_misses_lead_to_a_program_that_no_partial_solution_does():
    texts = ["[a;bc;d;efg]", "[hij;k;lm;n]", "[o;pqrs;tu;v]", "[wx;y;zab;cde]"]
    examples = {s: s.replace(";", "/").replace("[", "<").replace("]", ">") for s in texts}
    result = probe_core.solve(replacing(examples, '"" ";" "/" "[" "]" "<" ">"'), timeout=60)
    assert (result.strategy, result.size) == ("near-misses", 16)
    assert result("[longer;x;;y]") == "<longer/x//y>"


def test_an_answer_raises_the_weights_of_its_productions():
    problem = replacing({"ab-cd": "cd", "efg-h": "h", "i-jklm": "jklm"}, '"-" "?" "!" "#"')
    weights = probe_core.solve(problem, minimize=True, timeout=0.5).weights["S"]
    assert weights['"-"'] > 2 * weights['"?"']


def test_near_misses_pass_over_values_that_are_no_sequences():
    def grow(text: str) -> str | int:
        return text + "a" if len(text) % 2 else len(text)

    def double(text: str) -> str:
        return text + text

    problem = probe_core.from_examples(
        {"x": "y", "xx": "yy"}, operators=[grow, double], sort=str | int
    )
    assert probe_core.solve(problem, timeout=0.3).status != "solved"  # and nothing is dropped
