"""`probe solve`: what it prints, and what it refuses."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from command import (
    EASY,
    EASY_ANSWER,
    ENDLESS,
    INFEASIBLE,
    LEARNED,
    finish,
    plugin,
    probe,
    problem,
    start,
)

from probe_core import check, load_weights, parse_problem, save_weights
from probe_core.cli.app import COMMANDS


@pytest.fixture(autouse=True)
def tasks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {"easy": EASY, "endless": ENDLESS, "infeasible": INFEASIBLE, "learned": LEARNED}
    for name, text in texts.items():
        Path(f"{name}.sl").write_text(text)


@pytest.mark.parametrize("search", ["auto", "guided", "size", "height"])
def test_standard_output_is_the_response_alone(search):
    done = probe("solve", "easy.sl", "--search", search, "--memory", "4G", "--jobs", 2)
    assert (done.returncode, done.stdout) == (0, EASY_ANSWER)


def test_standard_input_in_utf_16():
    command = [sys.executable, "-m", "probe_core", "solve", "-"]
    done = subprocess.run(command, input=EASY.encode("utf-16"), capture_output=True)
    assert (done.returncode, done.stdout.decode()) == (0, EASY_ANSWER)


def test_a_solve_by_examples_imports_nothing_heavy():
    probe("solve", "easy.sl")  # compiles, if it must
    command = [sys.executable, "-X", "importtime", "-m", "probe_core", "solve", "easy.sl"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
    assert "click" in imported
    assert not imported & {"z3", "rich", "numba", "matplotlib", "distributed"}


def test_json():
    response = json.loads(probe("solve", "easy.sl", "--json", "--search", "size").stdout)
    assert response["program"] == EASY_ANSWER.strip()
    assert (response["version"], response["status"], response["size"]) == (1, "solved", 3)
    assert response["strategy"] == "size"
    assert 0 < response["search_seconds"] <= response["seconds"]
    assert 0 < response["banked"] <= response["candidates"]


def test_infeasible():
    done = probe("solve", "infeasible.sl")
    assert (done.returncode, done.stdout) == (1, "infeasible\n")
    assert json.loads(probe("solve", "infeasible.sl", "--json").stdout)["status"] == "infeasible"


def test_a_failure_shows_the_closest_program_what_it_misses_and_what_to_try():
    done = finish(start("solve", "endless.sl", "--timeout", 2, "--search", "size"))
    assert (done.returncode, done.stdout) == (1, "fail\n")
    for part in ("timeout: ", "--search auto"):
        assert part in done.stderr
    right, body = re.search(r"right on (\d) of 4 examples:\n  (.*)", done.stderr).groups()
    misses = re.findall(r"x = (\d): gives (.*), not (\d)", done.stderr)
    assert len(misses) == 4 - int(right) > 0
    for x, actual, expected in misses:
        assert f"(f {x}) {expected})" in ENDLESS
        closest = f"(define-fun f ((x Int)) Int {body})"
        assert check(parse_problem(problem({x: actual})), closest).kind == "right"
    assert "\x1b" not in done.stderr
    assert "banked" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "Missing argument"),
        ("missing.sl", "missing.sl: no such file"),
        (".", "directory"),
        ("easy.sl --timeout 0", "positive number of seconds"),
        ("easy.sl --timeout -1", "positive number of seconds"),
        ("easy.sl --timeout nan", "positive number of seconds"),
        ("easy.sl --timeout soon", "positive number of seconds"),
        ("easy.sl --memory 4", "such as 500M or 4G"),
        ("easy.sl --memory 1.2.3G", "such as 500M or 4G"),
        ("easy.sl --jobs 0", "--jobs"),
        ("easy.sl --search best", "choose from auto, guided"),
        ("easy.sl --select none", "'largest-subset'"),
        ("easy.sl --timout 1", "--timeout"),
        ("easy.sl --encoding klingon", "klingon"),
        ("easy.sl --emit cobol", "cobol"),
        ("easy.sl --plugin missing.py", "missing.py"),
        ("easy.sl --weights easy.sl", "easy.sl:1:1: this is not JSON"),
        ("easy.sl --weights w.json --search size", "has no weights"),
        ("easy.sl --save-weights w.json --search height", "has no weights"),
        ("easy.sl --save-weights nowhere/w.json", "folder does not exist"),
        ("easy.sl --save-weights easy.sl", "would overwrite"),
        ("easy.sl --save-weights learned.sl", "learned.sl: saving weights would overwrite"),
    ],
)
def test_bad_usage(arguments, cause):
    done = probe("solve", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: ")
    assert cause in done.stderr


def test_a_very_long_time_limit_is_no_error():
    assert probe("solve", "easy.sl", "--timeout", "1e30").stdout == EASY_ANSWER


def test_a_file_name_stays_text():
    assert "\\u{1b}[2J" in probe("solve", "\x1b[2J.sl").stderr


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_has_examples(command):
    done = probe(*command, "--help")
    assert done.returncode == 0
    assert "Examples:" in done.stdout


def test_an_unknown_command_lists_the_known():
    done = probe("slove")
    assert done.returncode == 2
    assert "solve, check" in done.stderr


def test_emit():
    functions = {}
    exec(probe("solve", "easy.sl", "--emit", "python").stdout, functions)
    assert functions["f"](12) == 144
    assert (
        "def f" in json.loads(probe("solve", "easy.sl", "--emit=python", "--json").stdout)["code"]
    )


def test_explain_shows_each_cycle_and_the_weights_are_saved():
    learn = ("solve", "learned.sl", "--search", "guided", "--save-weights", "w.json")
    explanation = probe(*learn, "--explain").stderr
    assert re.search(r"cycle 1, at level \d+: .*\n  \d/\d  \S", explanation)
    assert re.search(r"costs that moved:\n  \d -> \d  E -> ", explanation)
    assert set(load_weights("w.json")["E"]) == {"x", "1", "(+ E E)", "(- E E)", "(* E E)"}
    assert "cycle" not in probe(*learn).stderr


def test_saving_weights_keeps_those_of_other_nonterminals():
    save_weights({"S": {"y": 2}, "E": {"7": 3}}, "w.json")
    assert probe("solve", "easy.sl", "--save-weights", "w.json").returncode == 0
    weights = load_weights("w.json")
    assert weights["S"] == {"y": 2}
    assert set(weights["E"]) == {"x", "1", "(+ E E)", "(- E E)", "(* E E)"}


@pytest.mark.parametrize(("liked", "other"), ["+*", "*+"])
def test_weights_steer_the_search(liked, other):
    Path("either.sl").write_text(problem({0: 0, 2: 4}))
    save_weights({"E": {"x": 9, f"({liked} E E)": 9, f"({other} E E)": 0.1}}, "w.json")
    done = probe("solve", "either.sl", "--search", "guided", "--weights", "w.json")
    assert f"({liked} x x)" in done.stdout


def test_weights_for_another_grammar_get_a_warning():
    Path("w.json").write_text('{"version": 1, "weights": {"S": {"x": 2}}}')
    done = probe("solve", "easy.sl", "--weights", "w.json")
    assert done.stdout == EASY_ANSWER
    assert "warning: the weights name no production" in done.stderr


def test_what_a_plugin_prints_stays_off_standard_output(tmp_path):
    Path("own.sl").write_text(problem({1: 7, 2: 14}, "x (own E)"))
    done = probe("solve", "own.sl", "--plugin", plugin(tmp_path, "print('hi'); return 7 * x"))
    assert done.stdout == "(\n(define-fun f ((x Int)) Int (own x))\n)\n"
    assert "hi" in done.stderr


def test_a_broken_plugin_is_named_and_the_others_work():
    Path("broken.py").write_text("1 / 0")
    done = probe("solve", "easy.sl", "--plugin", "broken.py")
    assert (done.returncode, done.stdout) == (0, EASY_ANSWER)
    assert done.stderr.count("warning: plugin broken.py is left out") == 1
    assert "ZeroDivisionError" in done.stderr


def test_a_plugin_that_fails_later_is_named(tmp_path):
    Path("own.sl").write_text(problem({1: 7}, "x (own E)"))
    done = probe("solve", "own.sl", "--plugin", plugin(tmp_path, "raise SystemExit('enough')"))
    assert (done.returncode, done.stdout) == (2, "")
    assert "operator own of plugin custom tried to end the program: enough" in done.stderr


PICK = "(synth-fun f ((x Int)) Int) (declare-var x Int)"
CAUSES = {
    "one input": (
        f"{PICK} (assume (< 6 x)) (constraint (< 6 (f x) x))",
        "no output satisfies the constraints for (f 7), where x = 7",
        "rule out such values",
    ),
    "two inputs": (
        f"{PICK} (constraint (>= (f x) x)) (constraint (< (f 3) (f 4) 4))",
        "contradict each other",
        "mend the constraints",
    ),
    "no call": (f"{PICK} (constraint (distinct x 41))", "false where x = 41", "mend"),
    "examples": (
        f"{PICK} (constraint (= (f 1) 2)) (constraint (= (f 1) 3))",
        "(f 1) must be both 2 and 3",
        "one of the two",
    ),
    "unused parameter": (problem({1: 1, 2: 2}, "1 (+ E E)"), "does not use x", "that has x"),
}


@pytest.mark.parametrize("name", CAUSES)
def test_a_contradiction_is_placed_once_and_the_advice_fits_it(name, tmp_path):
    text, reason, advice = CAUSES[name]
    (task := tmp_path / "task.sl").write_text(text)
    done = probe("solve", task, "--timeout", 60)
    first, *others = [line for line in done.stderr.splitlines() if "compiling" not in line]
    assert done.stdout == "infeasible\n" and reason in first
    assert len(others) == 2 and advice in others[1]
