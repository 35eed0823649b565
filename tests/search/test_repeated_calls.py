"""A search's memory is given back when it ends. In a program with many objects of its own, the
garbage collector seldom looks at old ones, so nothing large may wait for it in a reference cycle.
"""

import gc
import weakref
from collections.abc import Callable

import pytest
from command import ENDLESS, INFEASIBLE, LEARNED, probe

from probe_core import fill, from_examples, parse_problem, solve
from probe_core.evaluator.encoding import Encoding
from probe_core.plugin import Domain, Strategy, hookimpl
from probe_core.search.storage.store import Store


@pytest.fixture
def kept(monkeypatch):
    """Gives the stores and encodings that have been made since, and are still there."""
    made = []

    def noting(initialize):
        def noted(self, *arguments):
            made.append(weakref.ref(self))
            initialize(self, *arguments)

        return noted

    def alive():
        assert made
        return [reference() for reference in made if reference() is not None]

    for kind in (Store, Encoding):
        monkeypatch.setattr(kind, "__init__", noting(kind.__init__))
    gc.disable()
    yield alive
    gc.enable()


@pytest.mark.parametrize("search", ["auto", "guided"])
@pytest.mark.parametrize(
    ("text", "timeout", "status"),
    [(LEARNED, 60, "solved"), (INFEASIBLE, 60, "infeasible"), (ENDLESS, 0.2, "timeout")],
    ids=["solved", "infeasible", "timeout"],
)
def test_solve_keeps_nothing(text, timeout, status, search, kept):
    result = solve(parse_problem(text), timeout=timeout, search=search)
    assert (result.status, kept()) == (status, [])


def test_a_search_that_gives_up_keeps_nothing(kept):
    def at_zero(test: Callable[[int], bool]) -> bool:
        return test(0)

    result = solve(from_examples({1: True, 2: False}, operators=[at_zero]), timeout=60)
    assert (result.status, kept()) == ("unknown", [])


def test_the_search_for_a_lambda_keeps_nothing(kept):
    domain = Domain("doubling", interface=1)

    @domain.operator
    def twice(f: Callable[[int], int], x: int) -> int:
        return 2 * f(x + 3)

    twice.inverse("f")(lambda result, x: [] if result % 2 else [[((x + 3,), result // 2)]])
    examples = {x: 2 * ((x + 3) ** 4 + 1) for x in range(8)}
    result = solve(from_examples(examples, plugins=[domain]), timeout=60)
    assert (result.status, kept()) == ("solved", [])


def test_fill_keeps_nothing(kept):
    pytest.importorskip("probe_strings")
    table = b"email,domain\nada@example.org,example.org\nal@a.test,a.test\ngrace@navy.test,\n"
    filled = fill(table, "domain", timeout=60)
    assert (filled.values, kept()) == ({4: "navy.test"}, [])


def test_a_strategy_that_holds_on_to_its_context_keeps_nothing(kept):
    contexts = []

    class Holding:
        @hookimpl
        def probe_strategies(self):
            return [Strategy("holding", lambda context: contexts.append(context) or [])]

    result = solve(parse_problem(LEARNED, plugins=[Holding()]), timeout=60)
    assert (result.status, len(contexts), kept()) == ("solved", 1, [])


def test_bringing_a_hint_into_the_grammar_keeps_nothing(kept):
    result = solve(parse_problem(LEARNED), hints="(+ (* x x x x) (* x x) (* 2 x) 3)", timeout=60)
    assert (result.status, kept()) == ("solved", [])


def test_the_command_answers_without_freeing_its_values(kept, tmp_path):
    (task := tmp_path / "task.sl").write_text(LEARNED)
    assert probe("solve", task).returncode == 0
    assert {isinstance(each, Encoding) for each in kept()} == {True}
