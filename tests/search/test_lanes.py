"""`jobs`: how strategies are dealt, what lanes find, and how their processes end."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from random import Random

import numpy as np
import psutil
import pytest
from banking import bank_of
from command import ENDLESS, finish, is_gone, problem, start, wait_until
from places import ROOT

from probe_core import Observer, check, from_examples, parse_problem, read_problem, solve
from probe_core.domains.strategy import Part
from probe_core.plugin import INT, Literal, Strategy, hookimpl
from probe_core.search.dealing import Load, deal
from probe_core.search.lanes import merging
from probe_core.solution import solver

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def at_once(monkeypatch):
    """Lanes start after the first round. Gives the number of them, for each time that they do."""
    counts, run = [], merging._Merger.run
    monkeypatch.setattr(solver, "_ALONE", 0)
    monkeypatch.setattr(merging._Merger, "run", lambda m: counts.append(len(m._hands)) or run(m))
    yield counts
    assert not psutil.Process().children()


@pytest.mark.parametrize("seed", range(20))
def test_each_strategy_is_dealt_whole(seed):
    random = Random(seed)
    loads = {
        f"s{i}": Load(random.choice([0, 0.5, 2, 8]), random.random() < 0.5, random.random() < 0.5)
        for i in range(random.randint(1, 9))
    }
    hands = deal(loads, 1, lanes := random.randint(2, 16))
    assert len(hands) <= lanes
    for name, load in loads.items():
        parts = sorted(hand.parts[name] for hand in hands if name in hand.parts)
        assert parts == [Part(number, len(parts)) for number in range(len(parts))]
        assert len(parts) == 1 or (parts and load.is_divisible)
    assert all(hand.bank for hand in hands for name in hand.parts if loads[name].reads_bank)


def test_more_lanes_go_on_gaining():
    loads = {"goals": Load(2, True, True), "size": Load(8, False, True), "cases": Load(1, True)}
    paces = [min(hand.pace for hand in deal(loads, 1, lanes)) for lanes in (1, 2, 4, 8, 16)]
    assert paces[0] == 1
    assert all(later > 1.1 * earlier for earlier, later in pairwise(paces))


def test_a_strategy_that_cannot_be_divided_bounds_the_gain():
    hands = deal({"large": Load(30), "small": Load(1, True)}, 1, 2)
    assert min(hand.pace for hand in hands) == pytest.approx(32 / 30)


def test_the_parts_of_a_bank_offer_all_its_programs_between_them():
    def offered(part):
        bank = bank_of(parse_problem(ENDLESS), [(3,), (-8,), (77,)], lazy=True)
        bank.scan_from_now()
        bank.part = part
        blocks = (block for _ in range(9) for block in bank.next_level() if block)
        return {row.tobytes() for row in np.vstack([block.rows for block in blocks])}

    parts, whole = [offered(Part(number, 3)) for number in range(3)], offered(Part(0, 1))
    assert set().union(*parts) == whole
    assert max(map(len, parts)) < 0.8 * len(whole)


@pytest.mark.parametrize(
    "name", ["initials", "remove-angles", "sorted-insert", "tariff", "regex/frames"]
)
def test_lanes_give_one_right_answer(name, at_once):
    given = read_problem(ROOT / f"examples/{name}.sl")
    first, second = (solve(given, jobs=3, timeout=120) for _ in range(2))
    assert check(given, first).kind == "right"
    assert (str(first), first.doubts) == (str(second), second.doubts)


def test_lanes_better_an_answer_in_the_same_way_each_time(at_once):
    class Answers(Observer):
        def __init__(self):
            self.seen = []

        def answered(self, bodies, strategy):
            self.seen.append((str(bodies), strategy))

    examples = {x: x * x + 3 if x % 3 else 2 * x - 7 for x in range(-4, 9)}
    runs = [Answers() for _ in range(3)]
    for run in runs:
        result = solve(from_examples(examples), jobs=2, timeout=120, observer=run)
    assert at_once == [2] * 3
    assert runs[0].seen == runs[1].seen == runs[2].seen
    assert [result(x) for x in examples] == list(examples.values())


def test_local_classes_and_lambdas_cross_between_lanes(at_once):
    @dataclass(frozen=True)
    class Box:
        content: int

    def box(n: int) -> Box:
        return Box(n)

    def times(a: int, b: int) -> int:
        return a * b

    def plus(a: int, b: int) -> int:
        return a + b

    def each(function: Callable[[int], Box], numbers: list[int]) -> list[Box]:
        return list(map(function, numbers))

    examples = [((xs,), [Box(x * x * x + x + 1) for x in xs]) for xs in ([2, 5], [3], [-4, 1, 7])]
    given = from_examples(examples, operators=[box, times, plus, each], constants=[1])
    assert solve(given, jobs=2, timeout=120)([10]) == [Box(1011)]
    assert at_once == [2]


def test_a_lane_shows_that_there_is_no_answer(at_once):
    rules = "x (mod (+ E E) 11) (mod (* E E) 11)"
    result = solve(parse_problem(problem({1: 0, 2: 5, 3: 30}, rules)), jobs=4, timeout=120)
    assert (result.status, at_once > [1]) == ("infeasible", True)


SECRETS = [(912_345_671, 1_000_003), (77_123_459, 999_983)]


def with_strategy(search, **keywords):
    """A problem whose answer only that strategy is told, as `search(context, answer)`."""

    def steps(context):
        apply, (x,) = context.apply, context.problem.functions[0].parameters
        parts = [apply("mod", apply("*", x, Literal(a, INT)), Literal(b, INT)) for a, b in SECRETS]
        return search(context, apply("+", *parts))

    class Plugin:
        @hookimpl
        def probe_strategies(self):
            return [Strategy("told", steps, 40, patience=0, **keywords)]

    examples = {x: sum(x * a % b for a, b in SECRETS) for x in range(1001, 9000, 613)}
    return from_examples(examples, plugins=[Plugin()])


def in_a_lane(context, parent):
    """Spends work until it is in another process."""
    while os.getpid() == parent and context.seconds < 3:
        context.spend(0.01)
        yield None


def test_each_item_of_a_divisible_strategy_is_some_lanes(at_once):
    parent = os.getpid()

    def search(context, answer):
        yield from in_a_lane(context, parent)
        while True:
            yield answer if context.part.of > 1 and context.part.has(7) else None

    assert solve(with_strategy(search, divisible=True), jobs=4, timeout=120).strategy == "told"


@pytest.mark.parametrize("accident", [lambda: os.kill(os.getpid(), 9), lambda: time.sleep(1000)])
def test_a_lane_that_dies_or_hangs_is_replaced(accident, at_once, tmp_path):
    parent, mark = os.getpid(), tmp_path / "once"

    def search(context, answer):
        yield from in_a_lane(context, parent)
        if not mark.exists():
            mark.touch()
            accident()
        yield answer

    assert solve(with_strategy(search), jobs=2, timeout=120).strategy == "told"
    assert mark.exists()


def test_one_core_goes_on_if_a_lane_dies_again(at_once):
    parent = os.getpid()

    def search(context, answer):
        yield from in_a_lane(context, parent)
        if os.getpid() != parent:
            os._exit(3)
        yield answer

    with pytest.warns(UserWarning, match="goes on with one core"):
        assert solve(with_strategy(search), jobs=2, timeout=120).strategy == "told"


def test_a_lanes_warning_is_given_once(at_once):
    parent = os.getpid()

    def search(context, answer):
        yield from in_a_lane(context, parent)
        raise KeyError("lost")

    with pytest.warns(UserWarning) as caught:
        solve(with_strategy(search, divisible=True), jobs=3, timeout=2)
    assert Counter("told is dropped: KeyError" in str(w.message) for w in caught)[True] == 1


def test_a_failure_tells_of_all_lanes(at_once):
    result = solve(parse_problem(ENDLESS), jobs=2, timeout=1.5)
    assert (result.status, result.closest.satisfied, at_once) == ("timeout", 3, [2])


def test_the_user_hears_if_memory_leaves_no_room_for_lanes(at_once):
    with pytest.warns(UserWarning, match="room for 1 of the 2 jobs"):
        solve(parse_problem(ENDLESS), jobs=2, memory="200M", timeout=0.5)
    assert not at_once


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_lane_outlives_the_command(tmp_path, number):
    (path := tmp_path / "endless.sl").write_text(ENDLESS)
    process = start("solve", path, "--jobs", 2)
    wait_until(lambda: len(psutil.Process(process.pid).children()) == 2)
    lanes = psutil.Process(process.pid).children()
    process.send_signal(number)
    done = finish(process)
    wait_until(lambda: all(map(is_gone, lanes)))
    assert "Traceback" not in done.stderr
    assert number == signal.SIGKILL or (done.returncode, done.stdout) == (130, "fail\n")


def test_all_processes_count_against_the_memory(tmp_path):
    (path := tmp_path / "endless.sl").write_text(ENDLESS)
    finish(start("solve", path, "--timeout", 1))  # the compiler's memory is not counted
    process = start("solve", path, "--jobs", 2, "--memory", "700M", "--timeout", 6)
    command, most, count = psutil.Process(process.pid), 0, 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            every = [command, *command.children()]
            most = max(most, sum(each.memory_info().rss for each in every))
            count = max(count, len(every))
        time.sleep(0.02)
    assert (finish(process).stdout, count) == ("fail\n", 3)
    assert most < 1.05 * (700 << 20)


SCRIPT = """
import multiprocessing, probe_core
from probe_core.solution import solver

solver._ALONE = 0
print("once", end=" ")

def plus(a: int, b: int) -> int: return a + b
def times(a: int, b: int) -> int: return a * b

def work(_):
    examples = {x: x**4 + x**2 + 2 * x + 1 for x in range(2, 8)}
    problem = probe_core.from_examples(examples, operators=[plus, times], constants=[1])
    return probe_core.solve(problem, jobs=2, timeout=120)(10)

with multiprocessing.get_context("fork").Pool(1) as daemonic:
    print(work(0), *daemonic.map(work, [0]))
"""


def test_a_script_needs_no_guard_and_may_use_a_pool(tmp_path):
    (path := tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("once 10121 10121\n", "")
