"""Learning a library from answers, and searching with it."""

import json
import pickle
import warnings
from collections.abc import Callable
from itertools import islice
from random import Random
from typing import TypeVar

import pytest
from attrs import evolve

import probe_core as probe
from probe_core.problem.terms import subterms
from probe_core.search.budget import Budget
from probe_core.search.cegis import Cegis
from probe_core.search.portfolio import Portfolio
from probe_core.text.sygus import read_answer

T = TypeVar("T")

ARITHMETIC = "((E Int (x 1 2 3 (+ E E) (- E E) (* E E))))"


def task(f, grammar=ARITHMETIC):
    return probe.from_function(f, range(-3, 5), grammar=grammar, parameters=["x"])


def answer(body, problem=None, **fields):
    """A result that no search had to find."""
    problem = problem or task(abs)
    [function] = problem.functions
    parameters = " ".join(f"({p} {p.sort})" for p in function.parameters)
    bodies = read_answer(f"(define-fun f ({parameters}) {function.sort} {body})", problem)
    return probe.Result(problem=problem, status="solved", bodies=bodies, **fields)


def entries(library):
    return [line.partition("  ;")[0] for line in str(library).splitlines()]


def macros(problem, library):
    """Those of the last function, each written out over its nonterminals."""
    options, observer = probe.api.options_for(problem, library=library), probe.Observer()
    cegis = Cegis(problem, options, Budget(options, observer), observer)
    rules = Portfolio(cegis).context.library_rules[-1]
    added = [rule.production for rule in rules if rule not in [*cegis.rules[-1]]]
    holes = [[n for n in subterms(p.pattern) if hasattr(n, "nonterminal")] for p in added]
    return [f"{p.nonterminal}: {p.build(own)}" for p, own in zip(added, holes)]


CUBIC = "(+ 3 (* x (* x x)))"


def cubic(x):
    return 3 + x**3


def test_a_recurring_part_comes_first_with_a_hole_where_the_answers_differ():
    bodies = ["(- (+ 3 (* x (* x x))) 1)", "(+ 3 (* (+ x 2) (* (+ x 2) (+ x 2))))", "(* 2 (- 3 x))"]
    library = probe.learn(map(answer, bodies))
    assert str(library).splitlines()[0] == "(+ 3 (* ?1 (* ?1 ?1)))  ; used 2 times"
    assert entries(library)[1] == "(* 2 (- 3 ?1))"


def test_uses_that_overlap_count_once():
    library = probe.learn([answer("(+ 1 " * 6 + "x" + ")" * 6)])
    assert str(library).startswith("(+ 1 (+ 1 (+ 1 ?1)))  ; used 2 times")


def test_a_constant_that_varies_becomes_a_hole():
    library = probe.learn(answer(f"(* (- x {c}) (+ 1 (* 2 x)))") for c in (1, 2, 3))
    assert entries(library)[0] == "(* (- ?1 ?2) (+ 1 (* 2 ?1)))"


def test_parts_with_the_same_values_recur_however_they_are_spelt():
    bodies = ["(* 3 (+ 1 (* x x)))", "(- 3 (- (+ (* x x) 2) 1))"]
    assert str(probe.learn(map(answer, bodies))).startswith("(+ 1 (* ?1 ?1))  ; used 2 times")


def test_parts_that_agree_only_on_the_inputs_of_other_tasks_stay_apart():
    positive = probe.from_examples({x: x for x in range(1, 20)})
    negative = probe.from_examples({-1: 1, -2: 2})
    results = [answer("(+ 1 (* 2 x))", positive)] * 16 + [answer("(+ 1 (* 2 (abs x)))", negative)]
    assert any("abs" in entry for entry in entries(probe.learn(results)))


def test_whole_answers_come_smallest_first_and_those_with_doubts_last():
    results = [answer("(- x 2)", doubts=("it is long",)), answer(CUBIC), answer("(* 2 x)")]
    assert entries(probe.learn(results)) == ["(* 2 ?1)", "(+ 3 (* ?1 (* ?1 ?1)))", "(- ?1 2)"]


def test_operators_that_only_happen_to_meet_are_no_entry():
    bodies = (f"(+ (- x {c}) (* {c + 1} {c + 2}))" for c in range(10, 100, 10))
    library = probe.learn(answer(body) for body in bodies)
    assert "(+ ?1 (* ?2 ?3))" not in entries(library)
    assert all(line.endswith("once") for line in str(library).splitlines())


def test_results_without_an_answer_are_passed_over():
    failed = probe.Result(problem=task(abs), status="timeout")
    assert probe.learn([None, failed, answer(CUBIC)]) == probe.learn([answer(CUBIC)])
    empty = probe.learn([None, failed])
    assert (len(empty), str(empty)) == (0, "; an empty library")
    assert probe.solve(task(lambda x: x * x), library=empty).size == 3


@pytest.mark.parametrize("results", [3, None, "(+ x 1)", [task(abs)]])
def test_learn_refuses_what_is_no_result(results):
    with pytest.raises(probe.ProbeError, match="results of solve"):
        probe.learn(results)


def test_many_answers_and_deep_ones_give_a_library_within_its_limits():
    random, base = Random(0), answer("(+ x 1)")
    apply, leaves = base.problem.plugins.apply, base.body.arguments

    def result(size):
        term = leaves[0]
        for _ in range(size // 2):
            term = apply(random.choice("+-"), *random.sample([term, random.choice(leaves)], 2))
        return evolve(base, bodies={"f": term})

    library = probe.learn([result(2_500), *(result(15) for _ in range(40))])
    assert len(library) == 32


@pytest.mark.parametrize("search", ["auto", "guided"])
def test_a_library_reaches_an_answer_that_is_written_out_in_the_grammar(search):
    problem = task(lambda x: cubic(cubic(x) - 2) * x, "((E Int (x 2 3 (+ E E) (- E E) (* E E))))")
    seen = []

    class Watching(probe.Observer):
        def answered(self, bodies, strategy):
            seen.append(str(bodies["f"]))
            raise KeyboardInterrupt  # a smaller answer is not needed

        def cycle(self, cycle):
            seen.extend(str(each.bodies["f"]) for each in cycle.selected)

    library = probe.learn([answer(CUBIC)])
    result = probe.solve(problem, library=library, search=search, observer=Watching(), timeout=60)
    assert result.strategy == {"auto": "learning", "guided": "hints"}[search]
    assert probe.check(problem, str(result)).kind == "right"
    assert "macro" not in f"{seen} {result.weights}"


def test_a_library_leaves_the_smallest_answer_and_infeasibility_as_they_are():
    library = probe.learn([answer("(+ (- x x) (* 2 x))")])
    assert probe.solve(task(lambda x: 2 * x), library=library).size == 3
    finite = "((S Int ((+ A A))) (A Int ((- V V) (* V V))) (V Int (x 2)))"
    assert probe.solve(task(cubic, finite), library=library).status == "infeasible"


def test_solutions_takes_a_library():
    problem = probe.from_examples({2: 4}, grammar="((E Int (x (+ E E) (* E E))))")
    found = probe.solutions(problem, library=probe.learn([answer("(* x (+ x x))")]), timeout=60)
    assert [each.size for each in islice(found, 2)] == [3, 3]


@pytest.mark.parametrize(
    ("grammar", "expected"),
    [
        ("((S Int (A (+ S A))) (A Int (x 3 (* A A))))", ["S: (+ 3 (* A A))"]),
        ("((S Int (x 3 (+ S S) (* A S))) (A Int (x)))", ["S: (+ 3 (* A A))"]),
        ("((S Int ((+ 3 (* A B)))) (A Int (x 1)) (B Int (x 2)))", ["S: (+ 3 (* x x))"]),
        ("((S Int ((+ 3 (* A B)))) (A Int (x 1)) (B Int (2)))", []),
        ("((S Int (x (+ S S) (* x S) (Constant Int))))", ["S: (+ 3 (* x x))"]),
        ("((S Int (x 3 (* x S) (+ S S) (* S S))))", ["S: (+ 3 (* S S))"]),
        ("((S Int (x 2 (+ S S) (* S S))))", []),
    ],
)
def test_a_hole_takes_only_what_the_grammar_allows_in_each_of_its_places(grammar, expected):
    assert macros(task(abs, grammar), probe.learn([answer("(+ 3 (* x x))")])) == expected


def test_an_entry_may_be_a_long_chain(tmp_path):
    problem = probe.parse_problem("(synth-fun f ((x Int)) Int ((E Int (x (abs E))))) (check-synth)")
    chain = answer("(abs " * 199 + "x" + ")" * 199, problem)
    probe.save_library(probe.learn([chain] * 2), tmp_path / "library.json")
    assert max(each.count("abs") for each in macros(problem, tmp_path / "library.json")) == 199


def test_a_grammar_may_give_the_parameter_of_a_lambda_to_a_nonterminal():
    pytest.importorskip("probe_lists")
    grammar = """((S (Seq Int) (x (seq.map (lambda ((e Int)) N) S))) (N Int (e 2 (* N N))))"""
    problem = probe.from_examples([([1, 2], [2**2, 2**6]), ([3], [4 * 3**4])], grammar=grammar)
    library = probe.learn([answer("(seq.map (lambda ((e Int)) (* 2 (* e e))) x)", problem)])
    assert macros(problem, library) == ["S: (seq.map (lambda ((e Int)) (* 2 (* e e))) S)"]
    result = probe.solve(problem, library=library, search="guided", timeout=60)
    assert probe.check(problem, str(result)).kind == "right"


def test_a_default_grammar_takes_any_constant_and_keeps_to_its_logic():
    free = probe.from_examples({1: 2})
    library = probe.learn([answer("(+ 1009 (- x (- 7)))", free), answer("(- (* x x) x)", free)])
    text = "(set-logic LIA) (synth-fun g ((y Int)) Int) (constraint (= (g 1) 2)) (check-synth)"
    assert macros(probe.parse_problem(text), library) == ["Int: (+ 1009 (- Int (- 7)))"]


def test_each_of_several_functions_gives_and_takes_entries():
    text = f"""
        (synth-fun f ((x Int)) Int ((E Int)) {ARITHMETIC})
        (synth-fun g ((x Int)) Int ((E Int)) {ARITHMETIC})
        (constraint (= (f (g 1)) 2)) (constraint (= (g 1) (f 2))) (check-synth)"""
    problem = probe.parse_problem(text)
    bodies = {"f": answer("(- (* x 3) 1)").body, "g": answer("(* 2 (+ x 3))").body}
    library = probe.learn([probe.Result(problem=problem, status="solved", bodies=bodies)])
    assert macros(problem, library) == ["E: (- (* E 3) 1)", "E: (* 2 (+ E 3))"]
    assert probe.check(problem, probe.solve(problem, library=library, timeout=60)).kind == "right"


def test_a_library_of_no_use_is_named_in_a_warning():
    library = probe.learn([answer(CUBIC)])
    with pytest.warns(UserWarning, match="the grammar of f derives no entry of the library"):
        assert (
            probe.solve(task(lambda x: x + x, "((E Int (x (+ E E))))"), library=library).size == 3
        )
    with warnings.catch_warnings(action="error"):
        probe.solve(task(lambda x: x + x), library=library)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"library": ["(+ x 1)"]}, "a library is what `learn` returns"),
        ({"library": "missing.json"}, "missing.json: no such file"),
        ({"library": probe.Library(), "search": "size"}, "the size search takes no library"),
    ],
)
def test_solve_refuses(keywords, message):
    with pytest.raises(probe.ProbeError, match=message):
        probe.solve(task(abs), **keywords)


def last(items: list[T]) -> T:
    return items[-1]


def cons(item: T, items: list[T]) -> list[T]:
    return [item, *items]


def each(f: Callable[[int], int], items: list[int]) -> list[int]:
    return list(map(f, items))


def add(a: int, b: int) -> int:
    return a + b


def times(a: int, b: int) -> int:
    return a * b


def test_generic_operators_carry_an_entry_to_another_type():
    numbers = probe.from_examples(
        [([1, 2], [2, 1, 2]), ([4, 5, 3], [3, 4, 5, 3])], operators=[last, cons]
    )
    library = probe.learn([probe.solve(numbers, timeout=60)])
    assert entries(library) == ["(cons (last ?1) ?1)"]
    words = probe.from_examples([(["a"], ["a", "a"])], operators=[last, cons])
    assert macros(words, library) == ["list[str]: (cons (last |list[str]|) |list[str]|)"]


def on_lists(f):
    inputs = [[1, 2, 3], [5, -2], [4, 0, 7]]
    examples = [(items, list(map(f, items))) for items in inputs]
    return probe.from_examples(examples, operators=[each, add, times], constants=[3])


def test_an_entry_may_have_a_lambda():
    library = probe.learn([probe.solve(on_lists(lambda u: u * u), timeout=60)])
    assert entries(library) == ["(each (lambda (u1) (times u1 u1)) ?1)"]
    problem = on_lists(lambda u: u**16)
    result = probe.solve(problem, library=library, search="guided", timeout=60)
    assert (result.strategy, result([2])) == ("hints", [2**16])
    assert probe.check(problem, result).kind == "right"


def test_a_hole_in_a_lambda_takes_a_parameter_of_a_type_that_only_lambdas_use():
    examples = [(([1, 2], 3), [3, 6]), (([4], 5), [20])]
    problem = probe.from_examples(examples, operators=[each, times])
    [macro] = macros(problem, probe.learn([result := probe.solve(problem, timeout=60)]))
    assert macro == f"list[int]: {result.body}".replace(" x)", " |list[int]|)")


def test_an_entry_serves_in_the_body_of_a_lambda():
    scalar = probe.from_function(cubic, range(5), operators=[add, times], constants=[3])
    library = probe.learn([probe.solve(scalar, timeout=60)])
    problem = on_lists(lambda u: cubic(cubic(u)))
    result = probe.solve(problem, library=library, search="guided", timeout=60)
    assert result([10]) == [cubic(cubic(10))]
    assert probe.check(problem, result).kind == "right"


def test_a_library_is_plain_data_and_survives_pickling_and_a_file(tmp_path):
    library = probe.learn([probe.solve(on_lists(lambda u: u + 3), timeout=60), answer(CUBIC)])
    assert pickle.loads(pickled := pickle.dumps(library)) == library
    assert __name__.encode() not in pickled
    for saved in (probe.Library(), library):
        probe.save_library(saved, path := tmp_path / "library.json")
        assert probe.load_library(path) == saved


@pytest.mark.parametrize(
    "text", ["(check-synth)", '{"version": 1, "weights": {}}', '{"version": 2, "library": []}']
)
def test_saving_overwrites_nothing_but_a_library(tmp_path, text):
    (path := tmp_path / "other").write_text(text)
    with pytest.raises(probe.ProbeError, match="saving a library would overwrite what is here"):
        probe.save_library(probe.Library(), path)
    assert path.read_text() == text


HOLE = ["hole", "?1", "Int"]


def nested(depth):
    return ["operator", "-", "Int", nested(depth - 1)] if depth else HOLE


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ({}, "must be a list"),
        ([{"uses": 1, "pattern": nested(1)}] * 33, "at most 32 entries"),
        (["(+ x 1)"], "entry 1 must have the form"),
        ([{"uses": -1, "pattern": nested(1)}], 'a count for "uses", not -1'),
        ([{"uses": 1, "pattern": HOLE}], "must begin with an operator"),
        ([{"uses": 1, "pattern": ["operator", "+", "Int", 3]}], "has 3 where"),
        ([{"uses": 1, "pattern": ["operator", "f", "Int", ["lambda", "", ""]]}], "where"),
        ([{"uses": 1, "pattern": nested(300)}], "at most 200 nodes"),
    ],
)
def test_a_malformed_file_is_refused(tmp_path, listed, message):
    (path := tmp_path / "library.json").write_text(json.dumps({"version": 1, "library": listed}))
    with pytest.raises(probe.ProbeError, match=message) as error:
        probe.load_library(path)
    assert error.value.file == str(path)


def test_printing_sends_no_control_character_to_the_terminal(tmp_path):
    listed = [{"uses": 1, "pattern": ["operator", "\x1b[2J\n", "Int", HOLE]}]
    (path := tmp_path / "library.json").write_text(json.dumps({"version": 1, "library": listed}))
    assert str(probe.load_library(path)).isprintable()
