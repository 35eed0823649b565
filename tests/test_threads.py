"""`solve` and `check` from threads. A fault here ends the process, so each runs in its own."""

import subprocess
import sys

SCRIPT = """
import gc, sys
from concurrent.futures import ThreadPoolExecutor
import probe_core as probe

gc.set_threshold(50)
TEXT = '''(synth-fun f ((x Int) (y Int)) Int ((S Int) (B Bool))
    ((S Int (x y (ite B S S))) (B Bool ((<= S S)))))
    (declare-var x Int) (declare-var y Int) (constraint (>= (f x y) x)) (constraint (>= (f x y) y))
    (constraint (or (= (f x y) x) (= (f x y) y)))'''
shared, output = probe.parse_problem(TEXT), sys.stdout

def work(number):
    problem = shared if number % 2 else probe.parse_problem(TEXT)
    result = probe.solve(problem)
    for _ in range(25):
        assert probe.check(problem, result).kind == "right"
        wrong = probe.check(problem, "(define-fun f ((x Int) (y Int)) Int x)")
        assert wrong.counterexample["x"] < wrong.counterexample["y"]
    return str(result.body)

with ThreadPoolExecutor(8) as pool:
    print(len(set(pool.map(work, range(8)))), sys.stdout is output)
"""


def test_eight_threads_solve_and_check():
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1 True\n", "")
