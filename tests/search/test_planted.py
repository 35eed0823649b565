"""Random small problems with a planted answer are solved, by every search."""

from itertools import product
from random import Random

import pytest
from planting import SPECIFICATIONS, THEORIES, planted_problem

from probe_core import check, parse_problem, solve
from probe_core.problem.terms import evaluate
from probe_core.text.sygus import read_answer

SIZES = {"auto": (10, 4), "guided": (6, 3), "size": (6, 3), "height": (4, 3)}
"""How large an answer each search is asked for: as a rule, and where calls depend on each other."""


@pytest.mark.parametrize(
    ("theory", "kind", "search"), list(product(THEORIES, SPECIFICATIONS, SIZES))
)
def test_a_planted_problem_is_solved(theory, kind, search):
    entangled = "nested" in kind or "joint" in kind
    text = planted_problem(theory, kind, search, SIZES[search][entangled])
    problem = parse_problem(text)
    result = solve(problem, search=search, timeout=60)
    assert result.status == "solved", text

    bodies = read_answer(str(result), problem)
    assert check(problem, bodies).kind == "right", text
    for function in problem.functions:
        assert function.grammar.derives(bodies[function.name]), text
    random = Random(0)
    for _ in range(20):
        point = {variable.name: variable.sort.sample(random) for variable in problem.variables}
        if all(evaluate(assumption, point) for assumption in problem.assumptions):
            for constraint in problem.constraints:
                assert evaluate(problem.instantiate(constraint, bodies), point) is True, text
