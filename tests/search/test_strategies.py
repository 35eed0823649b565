"""A plugin's strategy takes turns with Probe's own, and cannot get a bad answer past CEGIS."""

import json
import sys
from enum import Enum
from itertools import islice, repeat
from types import SimpleNamespace

import pytest
from attrs import evolve
from command import EASY, ENDLESS, probe, problem

from probe_core import ProbeError, check, load_plugins, parse_problem, solve
from probe_core.domains.strategy import SEARCHES
from probe_core.plugin import WAIT, Apply, Domain, Literal, NoAnswer, Strategy, Variable, hookimpl
from probe_core.search import schedule

Coin = Enum("Coin", "heads tails")

POWER = problem({x: x**13 + 1 for x in range(2, 6)})
CYCLE = """
(synth-fun f ((x Int)) Int ((E Int)) ((E Int (x 1 (+ E E) (* E E)))))
(declare-var x Int)
(constraint (< (* x x x x x x x x x x x x x) (f x)))
(constraint (=> (= x 123456) (< (f x) (f (+ x 1)))))
(constraint (=> (= x 123457) (< (f x) (f (- x 1)))))
(check-synth)
"""


def plugin(search, **options):
    @hookimpl
    def probe_strategies():
        return [Strategy("outside", search, **options)]

    return type("Outside", (), {"probe_strategies": staticmethod(probe_strategies)})()


def solved(text, outside, timeout=60, **options):
    return solve(parse_problem(text, plugins=[plugin(outside)]), timeout=timeout, **options)


def parts(context):
    (x,) = context.problem.functions[0].parameters
    return SimpleNamespace(x=x, number=lambda n: Literal(n, x.sort), apply=context.apply)


def power(p):
    term = p.x
    for _ in range(12):
        term = p.apply("*", p.x, term)
    return p.apply("+", term, p.number(1))


@pytest.mark.parametrize("as_mapping", [False, True])
def test_a_right_candidate_is_the_answer_and_names_its_strategy(as_mapping):
    def search(context):
        yield {"f": power(parts(context))} if as_mapping else power(parts(context))

    result = solved(POWER, search)
    assert (result.strategy, result(7)) == ("outside", 7**13 + 1)


def test_wrong_candidates_without_end_change_no_answer():
    def search(context):
        p = parts(context)
        yield from repeat(p.apply("+", p.x, p.number(1)))

    result = solved(POWER, search)
    assert result.strategy != "outside"
    assert check(result.problem, result).kind == "right"


def test_a_right_candidate_outside_the_grammar_is_refused():
    def search(context):
        p = parts(context)
        yield p.apply(
            "ite", p.apply("=", p.x, p.number(4)), p.number(8), p.apply("+", p.x, p.number(1))
        )

    assert solved(ENDLESS, search, timeout=0.5).status == "timeout"


def test_an_operator_that_only_looks_like_the_grammars_means_what_it_prints_as():
    def search(context):
        p = parts(context)
        real = p.apply("+", p.x, p.x).operator
        forged = evolve(
            real, function=lambda a, b: dict(zip((0, 1, 2, 4), (1, 2, 3, 8)))[a], kernel=None
        )
        yield Apply(forged, (p.x, p.x))

    assert solved(ENDLESS, search, timeout=0.5).status == "timeout"


def test_a_candidate_that_only_fits_the_known_examples_is_refuted():
    text = """
    (synth-fun f ((x Int)) Int)
    (declare-var x Int)
    (constraint (= (f x) (ite (= (* 3 x) 2999997) 7 (+ (* 41 x) 1000))))
    (check-synth)
    """

    def search(context):
        p = parts(context)
        yield p.apply("+", p.apply("*", p.number(41), p.x), p.number(1000))

    result = solved(text, search, timeout=2, reference=False)
    assert result.status == "timeout" or result(999999) == 7


MALFORMED = {
    "text": lambda p: "(* x x)",
    "another function": lambda p: {"g": p.x},
    "a stray variable": lambda p: Variable("y", p.x.sort),
    "no value of the sort": lambda p: p.number("1"),
    "another sort": lambda p: p.apply("=", p.x, p.x),
    "ill-sorted arguments": lambda p: Apply(
        p.apply("*", p.x, p.x).operator, (p.apply("=", p.x, p.x),) * 2
    ),
    "raises": lambda p: 1 // 0,
    "exits": lambda p: sys.exit(3),
    "unfounded infeasibility": lambda p: NoAnswer("I say so"),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_faulty_strategy_is_named_once_and_dropped(fault):
    def search(context):
        while True:
            yield MALFORMED[fault](parts(context))

    with pytest.warns(UserWarning, match="strategy outside is dropped") as warned:
        result = solved(POWER, search)
    assert (len(warned), check(result.problem, result).kind) == (1, "right")


def test_infeasibility_counts_once_it_is_confirmed_at_the_given_points():
    def search(context):
        yield NoAnswer("f goes round in a circle", at=[{"x": 123456}, {"x": 123457}])

    result = solved(CYCLE, search)
    assert (result.status, result.reason.split(";")[0]) == (
        "infeasible",
        "f goes round in a circle",
    )


@pytest.mark.parametrize("step", [None, WAIT])
def test_a_strategy_that_never_ends_does_not_hold_up_the_others(step):
    assert solved(POWER, lambda context: repeat(step)).status == "solved"


def test_turns_go_by_share_of_the_work():
    marks = []

    def working(share):
        def search(context):
            while True:
                yield context.spend(0.002)
                marks.append(share)
                if len(marks) == 200:
                    raise KeyboardInterrupt

        return Strategy(f"share {share}", search, share)

    class Both:
        @hookimpl
        def probe_strategies(self):
            return [working(3), working(1)]

    solve(parse_problem(ENDLESS, plugins=[Both()]))
    whole_rounds = marks[: len(marks) - marks[::-1].index(1)]
    assert whole_rounds.count(3) / whole_rounds.count(1) == pytest.approx(3, rel=0.15)


def test_patience_shortens_or_lengthens_the_wait_for_a_smaller_answer():
    text = problem({x: x**13 + 1 for x in range(2, 16)})

    def steps_after_the_answer(patience):
        steps = []

        def search(context):
            yield power(parts(context))
            while True:
                steps.append(context.spend(0.001))
                yield None

        solve(parse_problem(text, plugins=[plugin(search, patience=patience)]))
        return len(steps)

    assert steps_after_the_answer(0) < steps_after_the_answer(1) < steps_after_the_answer(10)


def test_a_strategy_goes_on_after_enumeration_has_given_up():
    coins = Domain("coins", interface=1)
    coin = coins.sort("Coin", Coin)
    text = "(synth-fun f () Coin)(constraint (distinct f heads))(check-synth)"

    def search(context):
        yield from [None] * 500
        yield Literal(Coin.tails, coin)

    assert solve(parse_problem(text, plugins=[coins])).status == "unknown"
    assert solve(parse_problem(text, plugins=[coins, plugin(search)]))() is Coin.tails


def test_a_strategy_can_look_up_banked_programs():
    found = {}

    def search(context):
        yield WAIT
        xs = [x for (x,), _ in context.examples]
        found["square"] = str(context.lookup([x * x for x in xs]))
        found["nothing"] = context.lookup([0, 0, 0, 10**9])
        found["size"] = context.size
        raise KeyboardInterrupt

    solved(ENDLESS, search)
    assert found == {"square": "(* x x)", "nothing": None, "size": float("inf")}


def test_the_papers_searches_take_no_outside_strategy_unless_it_asks():
    def search(context):
        yield power(parts(context))

    asks = parse_problem(POWER, plugins=[plugin(search, searches=["height"])])
    assert solve(asks, search="height", timeout=60).strategy == "outside"
    assert solved(POWER, search, search="height", timeout=0.5).strategy != "outside"


@pytest.mark.filterwarnings("default")
def test_the_command_warns_of_a_strategy_and_still_answers(tmp_path):
    (tmp_path / "task.sl").write_text(POWER)
    (tmp_path / "bad.py").write_text(
        "from probe_core.plugin import Strategy, hookimpl\n"
        "@hookimpl\n"
        "def probe_strategies():\n"
        "    return [Strategy('unlucky', lambda context: 1 / 0)]\n"
    )
    done = probe("solve", tmp_path / "task.sl", "--plugin", tmp_path / "bad.py", "--json")
    assert json.loads(done.stdout)["status"] == "solved"
    assert "warning: strategy unlucky is dropped: ZeroDivisionError" in done.stderr


def names():
    return [each.name for each in schedule.probe_strategies()]


def test_the_schedule_has_one_row_for_each_strategy():
    assert len(set(names())) == len(names())


SQUARE = problem({x: x * x + 1 for x in range(2, 6)})
ABSOLUTE = problem({x: x * (x > 3) for x in range(8)}, "x 0 1 (+ E E) (ite (< E E) E E)")
DOUBLE = "(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (= (f x) (+ x x)))"
AFFINE = problem({1: 1012, 2: 1045}, "x (Constant Int) (+ E E) (* E E)")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("enumeration", SQUARE),
        ("goals", POWER),
        ("learning", problem({0: 1, 1: 2, 2: 5, 3: 10})),
        ("cases", ABSOLUTE),
        ("constants", AFFINE),
        ("reference", DOUBLE),
        ("instantiation", DOUBLE.replace("(= ", "(< ")),
    ],
)
def test_one_of_our_strategies_solves_alone(name, text):
    result = solve(parse_problem(text), search=name, timeout=60)
    assert (result.strategy, check(result.problem, result).kind) == (name, "right")


@pytest.mark.parametrize("name", sorted({*names(), "invariants"} - {*SEARCHES, "enumeration"}))
def test_alone_it_takes_no_answer_from_the_bank_and_proves_nothing_by_it(name):
    result = solve(parse_problem(problem({1: 1}, "x 1")), search=name, timeout=0.5)
    assert result.strategy == name if result.bodies else result.status in ("unknown", "timeout")


def test_a_plugins_strategy_runs_alone_and_the_search_ends_with_it():
    def search(context):
        yield parts(context).x

    assert solved(SQUARE, search).status == "solved"
    assert solved(SQUARE, search, timeout=None, search="outside").status == "unknown"
    only_alone = plugin(lambda context: [power(parts(context))], searches=[])
    asked = parse_problem(POWER, plugins=[only_alone])
    assert solve(asked, search="outside").strategy == "outside" != solve(asked).strategy


def test_an_unknown_search_is_refused_with_the_names_that_there_are():
    with pytest.raises(ProbeError, match=r"no search called 'inside'.*auto.*goals.*outside"):
        solved(EASY, iter, search="inside")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Strategy("s", iter, share=0), "share must be a positive"),
        (lambda: Strategy("s", iter, searches=["atuo"]), "no search called atuo"),
        (lambda: Strategy("size", iter, searches=[]), "in no portfolio"),
        (lambda: Strategy("s", lambda: [None]), "function of one argument"),
        (lambda: Strategy("s", iter([])), "function of one argument"),
        (lambda: iter, "as a Strategy"),
    ],
)
def test_a_strategy_that_could_never_run_is_an_error_when_it_is_loaded(make, cause):
    class Broken:
        @hookimpl
        def probe_strategies(self):
            return [make()]

    assert cause in load_plugins(Broken()).failures["Broken"]


def test_a_strategy_sees_the_default_grammar_and_the_options_and_may_leave_that_grammar():
    seen = {}

    def search(context):
        [function], p = context.problem.functions, parts(context)
        seen["patterns"] = {str(each.pattern) for each in function.grammar.productions}
        seen["flags"] = function.has_default_grammar, context.options.learning
        yield p.apply("abs", p.x)

    text = "(synth-fun f ((x Int)) Int) (constraint (= (f 3) 3)) (constraint (= (f (- 7)) 7))"
    assert str(solved(text, search, search="outside", learning=False).body) == "(abs x)"
    assert {"x", "(+ Int Int)", "(Constant Int)"} <= seen["patterns"]
    assert "(abs Int)" not in seen["patterns"]
    assert seen["flags"] == (True, False)


def test_a_strategy_hears_each_verdict():
    verdicts = []

    def search(context):
        p = parts(context)
        square = p.apply("*", p.x, p.x)
        right = p.apply("+", square, p.number(1))
        for term in square, p.number(7), right, p.apply("*", right, p.number(1)):
            yield term
            verdicts.append(context.verdict)

    asked = parse_problem(SQUARE, plugins=[plugin(search)])
    solve(asked, search="outside", minimize=True)
    assert [each.kind for each in verdicts] == ["wrong", "off-grammar", "right", "unknown"]
    assert verdicts[0].counterexample["x"] in range(2, 6)


def test_its_counterexamples_join_the_examples():
    def search(context):
        p = parts(context)
        yield p.x
        x = context.verdict.counterexample["x"]
        assert ((x,), 0) in context.examples
        yield p.apply("ite", p.apply("=", p.x, p.number(x)), p.number(0), p.x)

    text = DOUBLE.replace("(+ x x)", "(ite (= (* 3 x) 2999997) 0 x)")
    assert solved(text, search, search="outside")(999999) == 0


def test_a_strategy_reads_the_bank_when_it_runs_alone():
    def search(context):
        while len(terms := list(islice(context.terms(), 20))) < 20:
            yield WAIT
        assert [term.size for term in terms] == sorted(term.size for term in terms)
        assert "(+ x 1)" in map(str, context.partial_solutions())
        yield from context.terms()

    text = problem({0: 1, 1: 2, 2: 5})
    assert solved(text, search, search="outside")(5) == 26


def by_halves(context):
    """Solves for the outputs less one, and adds the one."""
    [function], p = context.problem.functions, parts(context)
    less = context.problem.subproblem(function, [(xs, y - 1) for xs, y in context.examples])
    if found := (yield from context.solve(less, seconds=2)):
        yield p.apply("+", found[function.name], p.number(1))


def test_a_strategy_poses_a_subproblem_and_takes_no_part_in_it():
    asked = []

    def search(context):
        asked.append(context.examples[0])
        yield from by_halves(context)

    result = solved(SQUARE, search, search="outside")
    assert (str(result.body), asked) == ("(+ (* x x) 1)", [((2,), 5)])


@pytest.mark.parametrize("text", [problem({1: 1}, "1"), ENDLESS], ids=["infeasible", "endless"])
def test_a_subproblem_with_no_answer_says_nothing_of_the_problem(text):
    assert solved(text, by_halves, search="outside").status == "unknown"


def test_a_subproblem_may_have_sorts_that_a_packed_problem_lacks():
    def search(context):
        found = yield from context.solve(parse_problem(EASY))
        assert str(found["f"]) == "(* x x)"
        yield context.problem.functions[0].parameters[0]

    text = "(synth-fun f ((p Bool)) Bool) (declare-var p Bool) (constraint (= (f p) p))"
    assert solved(text, search, search="outside").status == "solved"


def test_a_share_may_be_a_function_and_a_start_may_be_late():
    turns = []

    def working(name, *share, **options):
        def search(context):
            while True:
                turns.append(name)
                if name == "late":
                    raise KeyboardInterrupt
                yield context.spend(0.001)

        return Strategy(name, search, *share, **options)

    class Three:
        @hookimpl
        def probe_strategies(self):
            tiring = working("tiring", lambda context: context.seconds < 0.005)
            return [working("late", start=0.1), tiring, working("steady")]

    solve(parse_problem(ENDLESS, plugins=[Three()]), timeout=60)
    assert turns.count("tiring") == 10
    assert turns[-1] == "late"
    assert "steady" in turns


def test_alone_a_strategy_gets_no_bank_that_it_does_not_want_and_hears_a_tally():
    def search(context):
        p = parts(context)
        yield from [p.x, p.number(7), p.number(8), *[None] * 200]

    result = solved(SQUARE, search, search="outside")
    assert (result.candidates, result.banked) == (3, 0)
    assert "1 wrong, 2 off-grammar" in result.reason


def returns_a_term(context):
    yield None
    return parts(context).x


@pytest.mark.parametrize(
    ("search", "message"),
    [
        (lambda context: None, "must `yield`"),
        (lambda context: parts(context).x, "must `yield`"),
        (returns_a_term, "must `yield`"),
        (lambda context: [context.solve(context.problem)], "needs `yield from`"),
        (lambda context: [context.apply("+", 1, 2)], r"\(test_strategies.py:\d+\)"),
    ],
)
def test_a_beginners_mistake_is_explained(search, message):
    with pytest.warns(UserWarning, match=message):
        assert solved(SQUARE, search, search="outside").status == "unknown"
