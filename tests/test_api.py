"""The Python API, and the code in its documentation."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from command import EASY, EASY_ANSWER, ENDLESS, problem
from manual import code_of, run_doctests

import probe_core as probe
from probe_core import plugin

ROOT = Path(__file__).parent.parent
MANUAL = ROOT / "docs" / "python-api.md"


@pytest.mark.parametrize(
    "page", [MANUAL, MANUAL.with_name("plain-functions.md")], ids=lambda page: page.stem
)
def test_the_manual_runs(page, tmp_path, monkeypatch):
    for name in ("probe_strings", "probe_bitvec"):
        pytest.importorskip(name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    run_doctests(page.read_text(), page.name)


@pytest.mark.parametrize("name", probe.__all__)
def test_every_public_name_exists_and_is_in_the_manual(name):
    assert callable(getattr(probe, name))
    assert f"`{name}" in MANUAL.read_text()


@pytest.mark.parametrize("name", plugin.__all__)
def test_every_name_for_plugins_exists_and_is_in_the_manual(name):
    getattr(plugin, name)
    pages = ("plugin-reference", "theories", "strategies", "export")
    text = "".join(MANUAL.with_name(f"{page}.md").read_text() for page in pages)
    assert re.search(rf"`[^`\n]*\b{name}\b", text) or f"{name}(" in text


def test_the_strategy_in_the_manual_runs():
    page = MANUAL.with_name("strategies.md").read_text()
    exec(code_of(page, "python")[0], names := {"__name__": __name__})
    run_doctests(page, "strategies.md", names)


def test_importing_the_package_loads_nothing():
    script = "import sys, probe_core; print([m for m in sys.modules if m.startswith('probe_')])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "['probe_core']\n"
    assert not hasattr(probe, "no_such_name")


def test_text_and_values_state_the_same_problem():
    rules = "((E Int (x 1 (+ E E) (- E E) (* E E))))"
    built = probe.from_examples({2: 4, 3: 9, 5: 25}, grammar=rules)
    assert built == probe.parse_problem(EASY)
    assert f"{probe.solve(built)}\n" == EASY_ANSWER


def test_sorts_follow_from_the_values():
    (function,) = probe.from_examples([((True, -3), False)]).functions
    assert [(p.name, str(p.sort)) for p in function.parameters] == [("x", "Bool"), ("y", "Int")]
    assert str(function.sort) == "Bool"


@pytest.mark.parametrize(
    ("examples", "options", "cause"),
    [
        ([], {}, "no examples"),
        ([(1, 2, 3)], {}, "example 1 must be a pair"),
        ([(1, 2), ((1, 2), 3)], {}, "example 2 has 2 inputs, not 1"),
        ([(1, 2), (2, "3")], {}, "in example 2, '3' is not a value of sort Int"),
        ([(1, 2), (True, 3)], {}, "True is not a value of sort Int"),
        ([(1.5, 2)], {}, "type float"),
        ([(1, 2)], {"sort": "Bool"}, "2 is not a value of sort Bool"),
        ([(1, 2)], {"sort": "Integer"}, "unknown sort Integer"),
        ([((1, 2), 3)], {"parameters": ["a", "a"]}, "same name"),
        ([(1, 2)], {"parameters": ["a|b"]}, "cannot be a name"),
        ([(1, 2)], {"grammar": "((E Int (y)))"}, "<grammar>:1:10"),
    ],
)
def test_bad_examples(examples, options, cause):
    with pytest.raises(probe.ProbeError, match=cause):
        probe.from_examples(examples, **options)


@pytest.mark.parametrize("value", [256, -1])
def test_a_value_must_fit_its_sort(value):
    pytest.importorskip("probe_bitvec")
    with pytest.raises(probe.ProbeError, match="not a value of sort"):
        probe.from_examples([(1, value)], sort="(_ BitVec 8)")


@pytest.mark.parametrize(
    "options",
    [
        {"search": "best"},
        {"timeout": -1},
        {"timeout": float("nan")},
        {"jobs": 0},
        {"jobs": 2.0},
        {"memory": "4"},
    ],
)
def test_bad_options(options):
    with pytest.raises(probe.ProbeError, match=next(iter(options))):
        probe.solve(probe.parse_problem(EASY), **options)


def test_a_timeout_is_a_result():
    result = probe.solve(probe.parse_problem(ENDLESS), timeout=0.3)
    assert (result.status, str(result)) == ("timeout", "fail")


def test_a_result_can_be_checked_against_another_problem():
    result = probe.solve(probe.parse_problem(EASY))
    kinds = [probe.check(probe.parse_problem(problem({7: y})), result).kind for y in (49, 50)]
    assert kinds == ["right", "wrong"]


def test_a_plugin_that_is_left_out_gives_a_warning(tmp_path):
    (file := tmp_path / "empty.py").write_text("")
    with pytest.warns(UserWarning, match="empty.py is left out"):
        probe.parse_problem(EASY, plugins=file)
