"""`probe learn`, and `probe solve --library`."""

import json
from pathlib import Path

import pytest
from command import EASY, INFEASIBLE, probe, problem


def square(x):
    return x * x + 1


@pytest.fixture(autouse=True)
def _tasks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("easy").mkdir()
    Path("easy/a.sl").write_text(problem({x: square(x) for x in range(5)}))
    Path("easy/b.sl").write_text(problem({x: x * square(x) - 1 for x in range(5)}))
    Path("easy/none.sl").write_text(INFEASIBLE)


def test_what_is_learned_from_a_folder_helps_with_a_harder_task():
    done = probe("learn", "easy", "-o", "library.json")
    assert done.returncode == 0
    assert done.stdout.startswith("(+ 1 (* ?1 ?1))  ; used")
    assert "easy/a.sl: solved, 5 nodes" in done.stderr
    assert "easy/none.sl: infeasible" in done.stderr
    Path("hard.sl").write_text(problem({x: square(square(square(x))) for x in range(9)}))
    flags = "--library library.json --search guided --json --timeout 60"
    response = json.loads(probe("solve", "hard.sl", *flags.split()).stdout)
    assert response["strategy"] == "hints"
    Path("answer").write_text(response["program"])
    assert probe("check", "hard.sl", "answer").returncode == 0
    assert probe("learn", "easy", "--library", "library.json", "-o", "library.json").returncode == 0


def test_with_no_answer_nothing_is_written():
    done = probe("learn", "easy/none.sl", "-o", "library.json")
    assert (done.returncode, done.stdout) == (1, "")
    assert not Path("library.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("learn easy -o task.sl", "task.sl: saving a library would overwrite"),
        ("learn easy -o missing/library.json", "its folder does not exist"),
        ("learn easy typo.sl", "typo.sl:1:"),
        ("learn easy missing.sl", "missing.sl: no such file"),
        ("learn easy --library task.sl", "task.sl:1:1: this is not JSON"),
        ("solve task.sl --library task.sl", "task.sl:1:1: this is not JSON"),
    ],
)
def test_bad_input_is_refused_before_any_search(arguments, message):
    Path("task.sl").write_text(EASY)
    Path("typo.sl").write_text("(synth-fun f ((x Itn)) Int)")
    done = probe(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "solved" not in done.stderr
    assert Path("task.sl").read_text() == EASY
