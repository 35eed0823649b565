"""The problems in examples/ are solved, with answers that a person would accept."""

import runpy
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


PRINTED = {
    "arrays": "(divide (exp x) (total (exp x) 1))\n[[0.25 0.75]]\n",
    "grids": "((3, 1, 1, 3),)\n",
    "list_functions": "each(lambda u: times(u, u), keep(lambda u: less(limit, u), numbers)))\n",
    "regexes": "['-907', '11']\n",
    "sliding": "(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0)\n",
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("dsls/*.py")), ids=lambda path: path.stem)
def test_a_dsl_fits_on_a_page_and_runs(path, capsys):
    assert len(path.read_text().splitlines()) <= 66
    runpy.run_path(str(path))
    assert capsys.readouterr().out.endswith(PRINTED[path.stem])
