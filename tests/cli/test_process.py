"""`probe solve` as a process: limits, signals, pipes and terminals."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import reduce
from pathlib import Path

import pytest
from command import EASY, ENDLESS, finish, plugin, probe, problem, start, wait_until

from probe_core import check, parse_problem

OWN = problem({1: 7, 2: 14}, "x (own E)")


@pytest.fixture(scope="module", autouse=True)
def compiled(tmp_path_factory):
    path = tmp_path_factory.mktemp("warm") / "easy.sl"
    path.write_text(EASY)
    probe("solve", path)


def test_the_time_limit_holds_while_reading_a_file():
    with start("solve", "/dev/stdin", "--timeout", 0.3, "--json") as process:
        assert process.wait(60) == 1  # standard input is still open
        assert json.loads(process.stdout.read())["status"] == "timeout"
        assert "while reading" in process.stderr.read()


@pytest.mark.parametrize("body", ["while True: pass", "time.sleep(1000)", "return 7 ** 10**10"])
def test_the_time_limit_holds_in_a_plugin(tmp_path, body):
    done = finish(start("solve", "-", "--timeout", 1, "--plugin", plugin(tmp_path, body)), OWN)
    assert (done.returncode, done.stdout) == (1, "fail\n")
    assert "timeout: the time ran out" in done.stderr


def test_native_code_that_never_yields_is_cut_off(tmp_path):
    stuck = plugin(tmp_path, "return sum(range(10**15))")
    assert finish(start("solve", "-", "--timeout", 1, "--plugin", stuck), OWN).returncode == 1


def test_compilation_is_announced_once_and_is_outside_the_limit():
    script = """
import time
from probe_core.cli.display import Display
from probe_core.cli.watchdog import Watchdog
watchdog = Watchdog(time.monotonic() + 0.2, lambda interrupted: 9)
with watchdog, Display(watchdog=watchdog) as display:
    for _ in range(2):
        display.compiling()
        time.sleep(0.5)
        display.compiled(0.5)
    print("compiled", flush=True)
    time.sleep(1000)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stdout) == (9, "compiled\n")
    assert done.stderr.count("compiling") == 1


def signalled(tmp_path, number, text, then, *flags):
    """Sends the signal once the search has called the plugin's operator a good many times."""
    mark = tmp_path / "searching"
    body = [
        "domain.calls = getattr(domain, 'calls', 0) + 1",
        f"if domain.calls == 20_000: open({str(mark)!r}, 'w').close(); {then}",
        "return x",
    ]
    file = plugin(tmp_path, "\n    ".join(body))
    (tmp_path / "task.sl").write_text(text.replace("(* E E)", "(* E E) (own E)"))
    process = start("solve", tmp_path / "task.sl", "--plugin", file, *flags)
    try:
        wait_until(lambda: mark.exists() or process.poll() is not None)
    finally:
        process.send_signal(number)
    return finish(process)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_reports_the_best_partial_program(tmp_path, number):
    done = signalled(tmp_path, number, ENDLESS, "pass", "--search", "size")
    assert (done.returncode, done.stdout) == (130, "fail\n")
    assert "interrupted" in done.stderr
    assert "closest program, right on" in done.stderr


def test_an_interrupt_ends_a_plugin_that_ignores_it(tmp_path):
    deaf = "import signal; signal.pthread_sigmask(signal.SIG_BLOCK, [2]); time.sleep(1000)"
    done = signalled(tmp_path, signal.SIGINT, ENDLESS, deaf, "--search", "size", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (130, "interrupted")


def test_an_interrupt_of_minimize_gives_the_answer_so_far(tmp_path):
    # The reference is an answer at once, and far too large to be proved the smallest.
    polynomial = reduce(lambda inner, _: f"(+ 1 (* x {inner}))", range(12), "x")
    text = problem({}).replace(
        "(check", f"(declare-var x Int)(constraint (= (f x) {polynomial}))(check"
    )
    done = signalled(tmp_path, signal.SIGINT, text, "pass", "--minimize")
    assert done.returncode == 130
    assert check(parse_problem(text), done.stdout).kind == "right"


def test_an_answer_is_not_lost_when_the_search_then_hangs():
    script = """
import sys, time
from probe_core import parse_problem
from probe_core.cli.supervisor import Supervisor
problem = parse_problem(sys.argv[1])
supervisor = Supervisor(time.monotonic() + 0.2, False, lambda result, _: print(result) or 0)
supervisor.searching(problem)
supervisor.answered({"f": problem.functions[0].parameters[0]}, "reference")
supervisor.run(lambda: time.sleep(1000))
"""
    shown = subprocess.check_output([sys.executable, "-c", script, EASY], text=True, timeout=60)
    assert shown == "(\n(define-fun f ((x Int)) Int x)\n)\n"


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve", "-", stdout=writer)
    os.close(writer)
    done = finish(process, EASY)
    assert (done.returncode, done.stderr) == (1, "")


@pytest.mark.parametrize("command", ["solve -", "check task.sl -", "fill - --target a", "simplify"])
def test_closed_standard_input_is_an_error(command):
    done = finish(start(*command.split(), preexec_fn=lambda: os.close(0)))
    assert (done.returncode, done.stderr) == (2, "error: standard input is closed\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = finish(start("solve", "-", stdout=full), EASY)
    assert done.returncode == 2
    assert done.stderr.startswith("error: ")


def test_a_terminal_shows_progress(tmp_path):
    (tmp_path / "task.sl").write_text(ENDLESS)
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = start(
        "solve", tmp_path / "task.sl", "--timeout", 60, stderr=terminal, env=environment
    )
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as reader, suppress(OSError):
        while b"best, " not in shown:
            shown += reader.read(4096)
        process.terminate()
        while chunk := reader.read(4096):
            shown += chunk
    assert finish(process).stdout == "fail\n"
    for part in (b"level ", b" banked", b"/s", b" examples:", b"closest program"):
        assert part in shown
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")  # the cursor is back


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("search", ["auto", "size"])
def test_the_memory_limit_holds_when_values_are_huge(search, tmp_path):
    grammar = '((S String)) ((S String (s "a" (str.++ S S) (str.replace_all S S S))))'
    (task := tmp_path / "task.sl").write_text(
        f"(synth-fun f ((s String)) String {grammar})"
        f'(constraint (= (f "{"ab" * 150}") "c"))(check-synth)'
    )
    probe("solve", task, "--timeout", 0.3, "--search", search)  # compiling takes memory of its own
    process = start("solve", task, "--memory", "300M", "--timeout", 5, "--search", search)
    peak = 0
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text()
        peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
        time.sleep(0.002)
    finish(process)
    assert 0 < peak < 360 << 10
