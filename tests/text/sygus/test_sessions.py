"""Commands one at a time: where each ends, what `pop` takes back, and what a bad one leaves."""

from itertools import pairwise
from random import Random

import pytest

from probe_core import ProbeError, load_plugins, parse_problem
from probe_core.text.sygus import session as sessions, stream
from probe_core.text.sygus.scripts import read_script
from probe_core.text.sygus.session import Check, Session
from probe_core.text.sygus.stream import passages
from probe_core.text.sygus.syntax import reading

F = "(synth-fun f ((x Int)) Int)"
TRICKY = '; ) "\r\n(a "b)"" ;" |c)\n(| ; d)\r é) (ü)\r\n ) junk "(" more\n\t(e (f))'
PASSAGES = [
    ('(a "b)"" ;" |c)\n(| ; d)\n é)', (2, 1)),
    ("(ü)", (4, 5)),
    (")", (5, 2)),
    ('junk "(" more', (5, 4)),
    ("(e (f))", (6, 2)),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_chunks_may_end_anywhere(encoding):
    data, random = TRICKY.encode(encoding), Random(0)
    for count in [0, 1, 2, 5, 20, len(data) - 1] * 5:
        cuts = [0, *sorted(random.sample(range(1, len(data)), count)), len(data)]
        chunks = [data[a:b] for a, b in pairwise(cuts)]
        assert [each[:2] for each in passages(chunks, "")] == PASSAGES


def test_a_command_is_given_before_more_input_is_asked_for():
    def chunks():
        yield b"(check-synth)"
        raise AssertionError("it waited")

    assert next(passages(chunks(), "")).text == "(check-synth)"


def test_the_commands_before_a_bad_byte_are_given():
    found = passages([b'(a "\xe9")\n(b \x81)'], "in", "cp1252")
    assert next(found).text == '(a "é")'
    with pytest.raises(ProbeError, match="in:2:4: the file is not cp1252 text"):
        next(found)


def test_the_size_limit_is_for_one_command(monkeypatch):
    monkeypatch.setattr(stream, "SYGUS_BYTES", 100)
    assert len(list(passages([b"(push 1) ; remark\n"] * 100, ""))) == 100
    with pytest.raises(ProbeError, match="in:1:1: this command is larger"):
        list(passages(iter(lambda: b"((((", None), "in"))


def talk(text):
    """The steps, with the message for a bad command and with what each problem consists of."""
    session, steps = Session(load_plugins(), "in", is_dialogue=True), []
    for passage in passages([text.encode()], "in"):
        try:
            with reading(passage.text, "in", start=passage.start) as nodes:
                step = session.run(nodes[0], len(passage.text))
        except ProbeError as error:
            step = f"error {error}"
        steps += [parts(step.problem) if isinstance(step, Check) else step] if step else []
    return steps


def parts(problem):
    names = [operator.name for operator in problem.definitions]
    declared = [each.command for each in problem.plugins.declared]
    terms = [[(str(t), str(t.sort)) for t in ts] for ts in (problem.constraints, problem.variables)]
    settings = problem.version, problem.logic, problem.has_quantifiers
    return repr((problem.functions, terms, problem.assumptions, names, declared, settings))


EVERYTHING = """
(set-logic LIA) (declare-sort U 0) (define-sort A () {0}) (declare-var v A) (declare-fun u (U) {0})
(define-fun g ((a A)) A a) (define-fun-rec r ((n Int) (a A)) A (ite (<= n 0) a (r (- n 1) a)))
(synth-fun h ((a A)) A) (assume (= v v)) (constraint (! (= (h v) (g v)) :named n))
(constraint (forall ((w A)) (= (h w) (r 1 w))))
"""


def test_pop_takes_back_everything():
    first, second = EVERYTHING.format("Int"), EVERYTHING.format("Bool")
    text = f"{F}(push){first}(check-synth)(pop)(check-synth)(push 1){second}(check-synth)"
    alone = [talk(f"{F}{each}(check-synth)")[0] for each in (first, "", second)]
    assert talk(text) == alone
    assert [parts(step.problem) for step in read_script(text, load_plugins()).steps] == alone


def test_levels_are_counted():
    levels = "(get-info :assertion-stack-levels)"
    text = f"{F}(push 3)(constraint false)(push 0)(pop 2){levels}(check-synth)(pop 2)(pop){levels}"
    assert talk(text) == [
        "(:assertion-stack-levels 1)",
        *talk(F + "(check-synth)"),
        "error in:1:116: cannot pop 2: the number of pushed levels is 1",
        "(:assertion-stack-levels 0)",
    ]


@pytest.mark.parametrize(
    "bad",
    [
        "(constraint (and (! true :named g) (forall ((y Int)) (> y z))))",
        "(synth-fun g ((y Int)) Int ((S Int (y z))))",
        "(define-fun-rec g ((y Int)) Int (g z))",
        "(declare-primed-var g Int)",
        "(inv-constraint f f f f)",
        "(declare-sort U x)",
        "(check-synth-next)",
        "(check-synth 1)",
        "(push -1)",
        "(pop)",
        "(echo x)",
        ")",
        "()",
        "some words\n",
    ],
)
def test_a_bad_command_leaves_no_trace(bad):
    before, after = F + "(declare-var g! Int)", "(declare-var g Bool)(constraint g)(check-synth)"
    error, problem = talk(f"{before}\n\n  {bad}{after}")
    assert error.startswith("error in:3:")
    assert [problem] == talk(before + after)


def test_the_size_limit_is_for_what_has_not_been_taken_back(monkeypatch):
    monkeypatch.setattr(sessions, "SYGUS_BYTES", 100)
    assert talk(f"(push){F}(pop)" * 20) == []
    assert "larger than the limit" in talk("(constraint true)" * 6)[0]


def test_a_variable_may_take_a_name_that_a_quantifier_has_used():
    (problem,) = talk(
        F + "(constraint (forall ((y Int)) (> (f y) y)))(declare-var y Bool)(check-synth)"
    )
    assert "[('y', 'Int'), ('y.1', 'Bool')]" in problem


def test_version_1_may_show_only_after_a_command_that_needs_it():
    text = """(define-fun g ((x (BitVec 4))) Bool (not (bvredor x)))
    (synth-fun f ((x (BitVec 4))) Bool ((Start Bool ((g x) (bvredor x))))) (check-synth)"""
    assert talk(text) == [parts(parse_problem(text))]
    assert "error" in talk("(set-info :sygus-version 2.1)" + text)[0]


def test_the_replies_of_smt_lib():
    text = (
        f'(set-option :print-success true){F}(echo "a""b")(get-info :x)(reset){F}(get-info :name)'
    )
    assert talk(text) == [
        "success",
        "success",
        '"a""b"',
        "unsupported",
        "success",
        '(:name "Probe")',
    ]


def test_reset_assertions_keeps_the_logic():
    text = f"(set-logic LIA)(push){F}(constraint false)(reset-assertions){F}(check-synth)"
    assert talk(text) == talk(f"(set-logic LIA){F}(check-synth)")


def test_the_api_reads_one_problem():
    one = f"(declare-sort U 0){F}(declare-var u U)(constraint (= u u))(check-synth)"
    assert parts(parse_problem(f"(push){one}(check-synth-next)(pop)")) == parts(parse_problem(one))
    with pytest.raises(ProbeError, match=r"2:19: this check is of another problem.*probe solve"):
        parse_problem(f"{one}\n(constraint false)(check-synth)")
