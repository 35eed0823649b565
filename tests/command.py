"""Runs `probe` as a user would, and a few problems that need no installed plugin."""

import io
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout

import psutil

from probe_core.cli.app import run

PROBE = [sys.executable, "-m", "probe_core"]


def problem(examples, rules="x 1 (+ E E) (- E E) (* E E)"):
    constraints = "".join(f"(constraint (= (f {x}) {y}))\n" for x, y in examples.items())
    return (
        f"(synth-fun f ((x Int)) Int ((E Int)) ((E Int ({rules}))))\n{constraints}(check-synth)\n"
    )


EASY = problem({2: 4, 3: 9, 5: 25})
EASY_ANSWER = "(\n(define-fun f ((x Int)) Int (* x x))\n)\n"
INFEASIBLE = problem({1: 5}, rules="x 1")
# A polynomial has f(4) = f(0) modulo 4, which no search can find out.
ENDLESS = problem({0: 1, 1: 2, 2: 3, 4: 8})
# x^4 + x^2 + 2x + 3 is too large for the first cycle of learning.
LEARNED = problem({x: x**4 + x**2 + 2 * x + 3 for x in range(6)})


def plugin(folder, body, name="custom"):
    """A plugin file whose one operator, `(own Int)`, has this body."""
    path = folder / f"{name}.py"
    path.write_text(
        "import os, time\n"
        "from probe_core.plugin import Domain\n"
        f"domain = Domain({name!r}, interface=1)\n"
        "@domain.operator\n"
        "def own(x: int) -> int:\n"
        f"    {body}\n"
    )
    return str(path)


def probe(*arguments):
    """In this process, which is quicker, for whatever needs no process of its own."""
    arguments = [str(argument) for argument in arguments]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = run(arguments, time.monotonic())
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def start(*arguments, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*PROBE, *map(str, arguments)], text=True, **pipes | options)


def finish(process, text=None):
    try:
        out, err = process.communicate(text, timeout=120)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
