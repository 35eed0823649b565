"""Solves a SyGuS text, and checks the answer."""

from probe_core import check, parse_problem, solve


def solved(text, **options):
    problem = parse_problem(text + "(check-synth)")
    result = solve(problem, **{"timeout": 120} | options)
    assert result.status == "solved", result.reason
    assert check(problem, result).kind == "right"
    return result
