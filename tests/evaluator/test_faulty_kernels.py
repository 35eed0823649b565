"""Only the plain functions define meaning: no kernel, cached or faulty, changes a verdict."""

import enum
from types import ModuleType

import numpy as np
import pytest
from command import plugin, probe, problem

from probe_core import parse_problem, solve
from probe_core.evaluator.fingerprint import fingerprint
from probe_core.plugin import DECLINED, UNDEFINED_WORD, Domain, Kernel, Packing

settings = ModuleType("settings")
settings.inner = ModuleType("settings.inner")
STEP = 3


def bumping(plain, kernel, inverse=None):
    domain = Domain("bumps", interface=1)

    @domain.operator
    def bump(x: int) -> int:
        return plain(x)

    if kernel:
        bump.kernel()(kernel)
    if inverse:
        bump.inverse_kernel("x")(inverse)
    return domain


def solved(domain, examples, rules="(bump X)", **options):
    grammar = f"((E Int) (X Int)) ((E Int ({rules})) (X Int (x)))"
    constraints = "".join(f"(constraint (= (f {x}) {y}))" for x, y in examples.items())
    text = f"(synth-fun f ((x Int)) Int {grammar}){constraints}"
    return solve(parse_problem(text, plugins=[domain]), timeout=60, **options)


def test_a_kernel_follows_a_setting_in_another_module():
    domain = bumping(lambda x: x + settings.STEP, lambda x: x + settings.STEP)
    for settings.STEP in (3, 50):
        result = solved(domain, {1: 1 + settings.STEP, 2: 2 + settings.STEP})
        assert str(result.body) == "(bump x)"


def helper(module):
    return module.STEP


def in_an_inner_function(x):
    def inner():
        return STEP

    return x + inner()


READERS = {
    "attribute": (lambda x: x + settings.STEP, settings),
    "submodule": (lambda x: x + settings.inner.STEP, settings.inner),
    "getattr": (lambda x: x + getattr(settings, "STEP"), settings),  # noqa: B009
    "passed on": (lambda x: x + helper(settings), settings),
    "inner function": (in_an_inner_function, None),
}
PAIRS = [
    (3, 50),
    (1, True),
    ((1, (2,)), ((1,), 2)),
    (np.zeros(2, np.int32), np.zeros(1, np.int64)),
    (enum.IntEnum("E", {"a": 1}), enum.IntEnum("E", {"a": 2})),
    (lambda: 3, lambda: 50),
    (min, max),
]


@pytest.mark.parametrize("name", READERS)
def test_the_key_covers_all_that_is_compiled_in(name, monkeypatch):
    function, home = READERS[name]

    def key(value):
        monkeypatch.setitem(vars(home) if home else globals(), "STEP", value)
        return fingerprint(function, "")

    for one, other in PAIRS:
        assert key(one) == key(one) != key(other) is not None
    for unseen in (object(), [1], np.zeros(10**6), np.arange(9)[::2]):
        assert key(unseen) is None


@pytest.mark.parametrize("search", ["auto", "guided", "size"])
@pytest.mark.parametrize("rules", ["(bump X)", "x (bump E) (+ E E)"])
def test_a_kernel_with_a_slip_is_named_and_done_without(search, rules):
    domain = bumping(lambda x: x * x * x, lambda x: x * x)
    with pytest.warns(UserWarning, match=r"kernel of operator bump is dropped.* on \(bump \d\)"):
        result = solved(domain, {2: 8, 3: 27}, rules, search=search)
    assert str(result.body) == "(bump x)"


@pytest.mark.parametrize("rules", ["(bump X)", "x (bump E) (+ E E)"])
def test_a_slip_on_one_example_in_many_is_found(rules):
    domain = bumping(lambda x: 7 * x, lambda x: 7 * x + (x == 777))
    with pytest.warns(UserWarning, match=r"on \(bump 777\)"):
        result = solved(domain, {x: 7 * x for x in range(1000)}, rules)
    assert str(result.body) == "(bump x)"


def test_a_slip_that_no_sample_meets_gives_no_false_infeasible():
    domain = bumping(lambda x: 7 * x, lambda x: 7 * x + (x == 2777))
    numbers = " ".join(map(str, range(60)))
    grammar = f"""((E Int) (T Int) (K Int))
        ((E Int ((bump T))) (T Int ((+ (* 60 K) K))) (K Int ({numbers})))"""
    text = f"(synth-fun f () Int {grammar})(constraint (= f {7 * 2777}))"
    with pytest.warns(UserWarning, match=r"on \(bump 2777\)"):
        assert solve(parse_problem(text, plugins=[domain]), search="size")() == 7 * 2777


def test_a_slip_in_a_packed_kernel_is_found():
    domain = Domain("gates", interface=1)

    @domain.operator
    def unless(p: bool, q: bool) -> bool:
        return p and not q

    domain.packing(lambda sorts: Packing({"unless": Kernel(lambda p, q: p & q)}, {}))
    text = """(synth-fun f ((p Bool) (q Bool)) Bool ((B Bool)) ((B Bool (p q (unless B B)))))
        (constraint (f true false)) (constraint (not (f true true)))
        (constraint (not (f false false)))"""
    with pytest.warns(UserWarning, match="packed kernel of operator unless is dropped"):
        assert str(solve(parse_problem(text, plugins=[domain])).body) == "(unless p q)"


def with_a_file(x):
    with open("nothing") as file:
        return len(file.name)


@pytest.mark.parametrize("kernel", [lambda x: len(str(x)), with_a_file, lambda: 1])
def test_a_kernel_that_does_not_compile_is_done_without(kernel):
    with pytest.warns(UserWarning, match="kernel of operator bump .* does not compile"):
        result = solved(bumping(lambda x: len(str(x)), kernel), {5: 1, 1234: 4})
    assert str(result.body) == "(bump x)"


def test_an_inverse_kernel_that_does_not_compile_is_done_without():
    domain = bumping(lambda x: x + 7, lambda x: x + 7, lambda result, care: (str(result), care))
    with pytest.warns(UserWarning, match="inverse kernel of operator bump .* does not compile"):
        result = solved(domain, {x: x**5 + 70 for x in range(5)}, "x (bump E) (* E E) (- E E)")
    assert result(9) == 9**5 + 70


@pytest.mark.parametrize("word", [UNDEFINED_WORD, DECLINED])
@pytest.mark.parametrize("width", [63, 64])
@pytest.mark.parametrize("place", ["input", "output", "between", "constant"])
def test_every_word_is_a_value(word, width, place):
    pytest.importorskip("probe_bitvec")
    sort, mask = f"(_ BitVec {width})", 2**width - 1
    rules = "(bvnot T)" if place != "constant" else "(bvxor T C)"
    grammar = f"""((S {sort}) (T {sort}) (C {sort}))
        ((S {sort} ({rules})) (T {sort} ((ite (= x x) (bvneg x) x)))
         (C {sort} ((Constant {sort}))))"""
    inputs = {"input": word, "output": word + 1, "between": -word & mask, "constant": 5}
    meaning = (lambda x: -x & mask ^ word) if place == "constant" else (lambda x: x - 1)
    examples = (f"(= (f (_ bv{x} {width})) (_ bv{meaning(x)} {width}))" for x in (inputs[place], 9))
    text = f"(synth-fun f ((x {sort})) {sort} {grammar})"
    result = solve(parse_problem(text + "".join(f"(constraint {e})" for e in examples)), timeout=60)
    assert result(1234) == meaning(1234)


def test_an_operator_that_only_raises_is_named_with_its_line(tmp_path):
    (task := tmp_path / "task.sl").write_text(problem({1: 2, 2: 4}, "x (own E)"))
    done = probe("solve", task, "--plugin", file := plugin(tmp_path, "return 2 * y"))
    cause = "operator own of plugin custom never gave a value: NameError at custom.py:6: name 'y'"
    assert f"warning: {cause}" in done.stderr
    assert "mend that operator" in done.stderr and "grammar with" not in done.stderr
    with pytest.warns(UserWarning, match=cause):
        assert cause in solve(parse_problem(task.read_text(), plugins=[file])).reason


def test_it_is_named_even_if_there_is_an_answer_or_no_end():
    domain = bumping(lambda x: x.nothing, None)
    with pytest.warns(UserWarning, match="bump .* never gave a value: AttributeError"):
        assert solved(domain, {1: 3, 2: 6}, "x (bump E) (+ E E)").status == "solved"
    with pytest.warns(UserWarning, match="never gave a value"):
        text = problem({0: 1, 1: 2, 2: 3, 4: 8}, "x 1 (bump E) (+ E E) (* E E)")
        assert "never gave" in solve(parse_problem(text, plugins=[domain]), timeout=0.5).reason


@pytest.mark.filterwarnings("error")
def test_one_that_raises_on_some_inputs_is_just_partial():
    domain = bumping(lambda x: 12 // x, None)
    assert solved(domain, {0: 0, 1: 2}, "x (bump E) (+ E E)").status == "solved"
    assert solved(domain, {0: 0}, "(bump X) (+ X X)").status == "solved"
    assert "never" not in solved(domain, {0: 5, 1: 5}).reason
