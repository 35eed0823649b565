import pytest

from probe_core import ProbeError, check, parse_problem, solve

HIDING = """(declare-datatype P ((mk (x Int)))) (synth-fun f ((x P)) Int)
    (constraint (= (f (mk 1)) 1)) (constraint (= (f (mk 2)) 2))"""


def test_no_answer_uses_a_selector_that_a_parameter_hides():
    with pytest.warns(UserWarning, match="a parameter hides the operator x"):
        result = solve(parse_problem(HIDING), timeout=60)
    assert result.status == "solved" and "(x " not in str(result.body)


def test_check_refuses_one_that_does():
    with pytest.raises(ProbeError, match="the parameter x hides"):
        check(parse_problem(HIDING), "(define-fun f ((x P)) Int (x x))")
    assert check(parse_problem(HIDING), "(define-fun f ((p P)) Int (x p))").kind == "right"
