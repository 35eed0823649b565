"""Problems with regular expressions, from their text to the answer."""

import re
import subprocess
import sys

import pytest
from places import ROOT

import probe_core as probe
from probe_core.plugin import Domain

A, B, DIGIT = '(str.to_re "a")', '(str.to_re "b")', '(re.range "0" "9")'
HUGE = f"(re.++ re.all {A} ((_ re.^ 30) re.allchar))"
X = "(declare-var x String)"


class Impatient(probe.Observer):
    def answered(self, bodies, strategy):
        raise KeyboardInterrupt


def solved(text):
    return probe.solve(probe.parse_problem(text), observer=Impatient(), timeout=60)


def regex(rules=""):
    return f"(synth-fun f () RegLan {rules and f'((R RegLan)) ((R RegLan ({rules})))'})"


def examples(accept, reject, test='(str.in_re "{}" f)'):
    tests = [*map(test.format, accept.split()), *map(f"(not {test})".format, reject.split())]
    return " ".join(f"(constraint {each})" for each in tests)


def exported(result):
    names = {}
    exec(probe.export(result, "python"), names)
    return names["f"]


@pytest.mark.parametrize(("name", "strategy"), [("frames", "predicates"), ("dates", "regex")])
def test_the_examples_are_solved(name, strategy):
    text = (ROOT / "examples" / "regex" / f"{name}.sl").read_text()
    result = probe.solve(probe.parse_problem(text), search=strategy, observer=Impatient())
    constraints = re.findall(r'(not )?\(str.in_re "(.+?)"', text)
    assert len(constraints) > 5
    assert all(result().fullmatch(each) != bool(no) for no, each in constraints)


@pytest.mark.parametrize(
    ("accept", "reject", "pattern"),
    [
        ("1 -2 3.14 -0.5 100", "- 1. .5 1.2.3", r"\-?[0-9]+(?:\.[0-9]+)?"),
        ("AB-123 XY-007 QQ-950", "ab-123", r"[A-Z]{2}\-[0-9]{3}"),
        ("09:30 23:59 00:00 12:05", "09:60 30:00", "[0-2][0-9]:[0-5][0-9]"),
    ],
)
def test_a_format_is_learned_without_a_grammar(accept, reject, pattern):
    result = solved(regex() + examples(accept, reject))
    assert exported(result)().pattern == pattern
    assert "Automaton" not in probe.export(result, "python")


def test_a_format_is_written_in_the_grammar():
    rules = '(B Bool ((str.in_re x R))) (R RegLan (D (str.to_re "-") (re.++ R R)))'
    rules += f"(D RegLan ({DIGIT}))"
    function = f"(synth-fun f ((x String)) Bool ((B Bool) (R RegLan) (D RegLan)) ({rules}))"
    text = function + examples("555-123-4567 212-555-0100", "555-1234 5551234567", '(f "{}")')
    problem = probe.parse_problem(text)
    f = exported(probe.solve(problem, search="regex", timeout=60))
    assert (f("800-999-1234"), f("800-999-123")) == (True, False)


def test_an_answer_is_spelled_as_its_grammar_is():
    rules = f"{A} re.allchar (re.* R) (re.++ R R)"
    result = solved(regex(rules) + f"(constraint (= f (re.++ (re.+ {A}) re.all)))")
    assert set(re.findall(r"re\.[^ ()]+", str(result.body))) == {"re.++", "re.*", "re.allchar"}


@pytest.mark.parametrize(
    ("rules", "body", "kind"),
    [
        (f"(re.* {A})", f"(re.* (re.* {A}))", "off-grammar"),
        ("re.all", "(re.* re.allchar)", "off-grammar"),
        ("re.all (re.* re.allchar)", "(re.* re.allchar)", "right"),
        (f"{A} (re.opt R) ((_ re.^ 2) R)", f"(re.opt ((_ re.^ 2) {A}))", "right"),
        ("(Constant RegLan)", f"((_ re.^ 1) (re.++ {A} {A} re.all))", "right"),
        (f"(re.comp {HUGE})", f"(re.comp {HUGE})", "right"),
        (f"{A} {B}", A, "wrong"),
    ],
)
def test_an_answer_is_checked(rules, body, kind):
    problem = probe.parse_problem(regex(rules) + examples("aa", ""))
    assert probe.check(problem, f"(define-fun f () RegLan {body})").kind == kind


@pytest.mark.filterwarnings("ignore:operator re")
def test_a_limit_does_not_make_a_problem_infeasible():
    function = f"(synth-fun f ((x String)) Bool ((S Bool)) ((S Bool ((str.in_re x {HUGE})))))"
    assert solved(f'{function} (constraint (f "a{"b" * 30}"))').status in ("unknown", "solved")


def test_a_grammar_with_few_languages_runs_out():
    assert solved(regex(f"{A} {B} (re.* R) (re.opt R)") + examples("ab", "")).status == "infeasible"


def test_a_specification_may_have_variables():
    rules = f"{A} {B} re.allchar (re.++ R R) (re.* R)"
    ends = '(and (str.prefixof "a" x) (str.suffixof "b" x))'
    result = solved(f"{regex(rules)} {X} (constraint (= (str.in_re x f) {ends}))")
    assert list(filter(result().fullmatch, ["", "a", "ab", "a-b", "ba"])) == ["ab", "a-b"]


def test_a_default_grammar_has_the_strings_within_an_expression():
    tagged = f'(str.in_re (f x) (re.++ (str.to_re "#") (re.+ {DIGIT})))'
    claim = f"(and (=> (str.in_re x (re.+ {DIGIT})) {tagged}) (str.suffixof x (f x)))"
    assert solved(f"(synth-fun f ((x String)) String) {X} (constraint {claim})")("12") == "#12"


def test_a_complement_is_exported_as_an_automaton():
    f = exported(solved(regex(f"{A} (re.comp R)") + examples("b", "a")))
    assert (f().fullmatch("ab"), f().fullmatch("a")) == (True, False)


@pytest.mark.filterwarnings("error")
def test_a_plugin_of_the_users_own_takes_its_place():
    domain = Domain("finite", interface=1)
    domain.sort("RegLan", frozenset[str])

    @domain.operator("str.to_re")
    def word(text: str) -> frozenset[str]:
        return frozenset([text])

    @domain.operator("re.union")
    def union(a: frozenset[str], b: frozenset[str]) -> frozenset[str]:
        return a | b

    @domain.operator("str.in_re")
    def has(text: str, a: frozenset[str]) -> bool:
        return text in a

    text = regex(f"{A} {B} (re.union R R)") + examples("a b", "c")
    problem = probe.parse_problem(text, plugins=[domain])
    problem.plugins.load()
    problem.plugins.warn_of_failures()
    assert probe.solve(problem, timeout=60)() == {"a", "b"}


def test_other_problems_do_not_import_it():
    code = "import sys, probe_core as p; p.solve(p.read_problem(sys.argv[1])); print(*sys.modules)"
    command = [sys.executable, "-c", code, ROOT / "examples" / "initials.sl"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "probe_strings" in modules
    assert "probe_strings.regex" not in modules
