"""Problems and results are ordinary values, which can cross from one process to another."""

import pickle
import subprocess
import sys

import pytest
from places import ROOT

from probe_core import check, export, from_examples, parse_problem, read_problem, solve

EXAMPLES = sorted((ROOT / "examples").glob("*.sl"))

PLUGIN = """
from dataclasses import dataclass
from probe_core.plugin import Domain

@dataclass(frozen=True)
class Note:
    pitch: int

domain = Domain("notes", interface=1)
domain.sort("Note", Note)

@domain.operator
def octave(note: Note) -> Note:
    return Note(note.pitch + 12)
"""

POOL = """
import multiprocessing, sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
import probe_core as probe
from notes import Note, domain

@dataclass
class Box:
    items: list[int]

def each(f: Callable[[int], int], box: Box) -> Box:
    return Box([f(item) for item in box.items])

def work(number):
    def add(a: int, b: int) -> int:
        return a + b

    text = "(synth-fun f ((n Note)) Note) (constraint (= (f (note 1)) (note 13))) (check-synth)"
    return probe.solve([
        lambda: probe.from_examples([(Box([1, 5]), Box([2, 10]))], operators=[each, add]),
        lambda: probe.from_examples({Note(1): Note(25), Note(2): Note(26)}, plugins=[domain]),
        lambda: probe.parse_problem(text, plugins=["notes.py"]),
        lambda: probe.from_examples({1: 2, 7: 14, 9: 18}, equal=lambda a, b: a == b),
    ][number]())

if __name__ == "__main__":
    with ProcessPoolExecutor(2, multiprocessing.get_context(sys.argv[1])) as pool:
        results = boxes, notes, from_file, numbers = list(pool.map(work, range(4)))
        assert boxes(Box([7])) == Box([14]) and notes(Note(0)) == Note(24) and numbers(4) == 8
        for result in results:
            assert probe.check(result.problem, result).kind == "right"
            assert str(pool.submit(probe.solve, result.problem).result()) == str(result)
"""


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_result_comes_back_whole(path):
    result = solve(read_problem(path), timeout=60)
    again = copied(result)
    assert (again, str(again)) == (result, str(result))
    assert export(again, "python") == export(result, "python")
    assert check(again.problem, again.bodies).kind == "right"


def test_so_does_a_failure():
    result = solve(from_examples({1: 2, 2: 3}, grammar="((S Int (x (+ x x))))"))
    assert copied(result).closest == result.closest is not None


def test_terms_may_nest_deeply():
    deep = "(+ 1 " * 3000 + "x" + ")" * 3000
    text = f"(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (= (f x) {deep}))"
    problem = parse_problem(f"{text} (check-synth)")
    assert copied(problem) == problem


@pytest.mark.parametrize("method", ["spawn", *["fork"] * (sys.platform == "linux")])
def test_a_process_pool(method, tmp_path):
    (tmp_path / "notes.py").write_text(PLUGIN)
    (tmp_path / "pool.py").write_text(POOL)
    line = [sys.executable, "pool.py", method]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
