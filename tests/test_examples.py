"""The problems in examples/ are solved, with answers that a person would accept."""

from pathlib import Path

import pytest

from probe_core import check, read_problem, solve

EXAMPLES = Path(__file__).parents[1] / "examples"
UNSEEN = {
    "initials": ("Barbara Liskov", "B.L."),
    "remove-angles": ("<em>a<b>", "emab"),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.sl")), ids=lambda path: path.stem)
def test_an_example_is_solved(path):
    assert path.read_text().startswith("; ")
    problem = read_problem(path)
    result = solve(problem, timeout=60)
    assert result.status == "solved"
    assert check(problem, str(result)).kind == "right"
    if path.stem in UNSEEN:
        given, expected = UNSEEN[path.stem]
        assert result(given) == expected
