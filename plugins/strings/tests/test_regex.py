"""What regular expressions mean: by SMT-LIB's definitions, by Python's `re`, and by Z3."""

import pickle
import re
from functools import cache
from itertools import pairwise, product
from random import Random

import z3

import probe_core as probe
from probe_core.plugin import (
    UNDEFINED,
    Literal,
    check_conformance,
    evaluate,
    read_literal,
    read_sort,
)
from probe_strings.regex import REGLAN, domain, languages, rendering
from probe_strings.regex.prover import verdict
from probe_strings.regex.syntax import FORMS, interpret, language_of

TEXTS = ["".join(each) for length in range(5) for each in product("ab]", repeat=length)] + ["é"]
LEAVES = [
    "re.none", "re.all", "re.allchar", '(re.range "a" "b")', '(re.range "b" "a")',
    '(re.range "" "b")', '(re.range "]" "\\u{2ffff}")',
    *(f'(str.to_re "{text}")' for text in ("", "a", "a", "b", "b", "ab", "]")),
]  # fmt: skip


def expression(random, depth=3):
    name = random.choice([name for name, form in FORMS.items() if "r" in form.arguments])
    if not depth or random.random() < 0.15:
        return random.choice(LEAVES)
    kinds = FORMS[name].arguments.replace("+", random.choice(["", "", "r"]))
    indices = "".join(f" {random.randrange(4)}" for _ in range(kinds.count("i")))
    parts = " ".join(expression(random, depth - 1) for _ in range(kinds.count("r")))
    return f"({f'(_ {name}{indices})' if indices else name} {parts})"


EXPRESSIONS = [expression(Random(seed)) for seed in range(250)]


def joined(a, b):
    return cache(lambda s: any(a(s[:at]) and b(s[at:]) for at in range(len(s) + 1)))


def power(count, a):
    return joined(a, power(count - 1, a)) if count else "".__eq__


def loop(least, most, a):
    powers = [power(count, a) for count in range(least, most + 1)]
    return lambda s: any(each(s) for each in powers)


DEFINITIONS = {
    "re.none": lambda: lambda s: False,
    "re.all": lambda: lambda s: True,
    "re.allchar": lambda: lambda s: len(s) == 1,
    "str.to_re": lambda text: text.__eq__,
    "re.range": lambda a, b: lambda s: len(a) == len(b) == len(s) == 1 and a <= s <= b,
    "re.++": joined,
    "re.union": lambda a, b: lambda s: a(s) or b(s),
    "re.inter": lambda a, b: lambda s: a(s) and b(s),
    "re.diff": lambda a, b: lambda s: a(s) and not b(s),
    "re.comp": lambda a: lambda s: not a(s),
    "re.*": lambda a: loop(0, 4, a),
    "re.+": lambda a: loop(1, 4, a),
    "re.opt": lambda a: loop(0, 1, a),
    "re.loop": loop,
    "re.^": power,
}


def constraints(texts):
    commands = " ".join(f"(constraint {text})" for text in texts)
    problem = probe.parse_problem(f"(synth-fun f () Bool) (declare-var x String) {commands}")
    return problem.constraints


def test_conformance():
    check_conformance(domain, cases=8)


def test_membership_is_as_defined():
    for text in EXPRESSIONS:
        language, defined = language_of(text), interpret(text, DEFINITIONS)
        assert [s for s in TEXTS if language.fullmatch(s)] == list(filter(defined, TEXTS)), text


def test_patterns_mean_the_same_to_python():
    codes = {text: rendering._code(Literal(language_of(text), REGLAN)) for text in EXPRESSIONS}
    assert sum(map(bool, codes.values())) > 50
    for text in filter(codes.get, codes):
        pattern, language = re.compile(eval(codes[text])), language_of(text)
        assert all(bool(pattern.fullmatch(s)) == language.fullmatch(s) for s in TEXTS), text


def test_values_are_equal_when_z3_finds_the_languages_equal():
    texts = [expression(Random(seed), 2) for seed in range(120)]
    first, outcomes = {}, set()
    for earlier, text in pairwise(texts):
        other = first.setdefault(language_of(text), text)
        for a, b in ((text, other), (text, earlier)) if other != text else ():
            x, solver = z3.String("x"), z3.SimpleSolver()
            solver.add(z3.Xor(*(z3.InRe(x, REGLAN.smt.encode(language_of(t))) for t in (a, b))))
            outcomes.add(is_equal := language_of(a) == language_of(b))
            assert solver.check() == (z3.unsat if is_equal else z3.sat), (a, b)
    assert outcomes == {True, False}


def test_a_value_reads_back():
    plugins = probe.load_plugins()
    assert read_sort("RegEx", plugins) == read_sort("RegLan", plugins) == REGLAN
    for text in EXPRESSIONS[:40]:
        value = read_literal(text, REGLAN, plugins)
        assert read_literal(REGLAN.show(value), REGLAN, plugins) == value == language_of(text)
        assert pickle.loads(pickle.dumps(value)) in {value}


def test_replacements_take_the_shortest_leftmost_match():
    def replaced(text, language, least):
        for start, end in product(range(len(text) + 1), repeat=2):
            if end - start >= least and language.fullmatch(text[start:end]):
                rest = replaced(text[end:], language, 1) if least else text[end:]
                return f"{text[:start]}#{rest}"
        return text

    for language, text in product(map(language_of, EXPRESSIONS[:60]), TEXTS[::3]):
        assert languages.replace_first(text, language, "#") == replaced(text, language, 0)
        assert languages.replace_each(text, language, "#") == replaced(text, language, 1)


def test_a_long_text_is_passed_over_once():
    never = language_of('(re.++ re.all (str.to_re "b"))')
    assert languages.replace_each("a" * 50_000, never, "#") == "a" * 50_000


def test_long_loops_are_within_the_limit():
    language = language_of('(re.++ ((_ re.loop 2 2000) (re.range "a" "z")) (re.opt re.allchar))')
    assert [language.fullmatch("a" * n) for n in (1, 2, 2001, 2002)] == [False, True, True, False]


def test_a_huge_automaton_is_undefined():
    huge = [
        '(re.++ re.all (str.to_re "a") ((_ re.^ 30) re.allchar))',
        "((_ re.^ 60000) re.allchar)",
    ]
    for claim in constraints(f"(str.in_re x {text})" for text in huge):
        assert evaluate(claim, {"x": "a"}) is UNDEFINED


def test_the_prover_agrees_with_the_plain_functions():
    tests = [
        '(str.prefixof "a" x)', '(str.suffixof "ab" x)', '(str.contains x "]")', '(= "b" x)',
        "(< (str.len x) 2)", "(= (str.len x) 0)", "(<= 3 (str.len x))", "(> 1 2)",
    ]  # fmt: skip
    random, formulas, proved = Random(0), [], 0
    for text in EXPRESSIONS[:120]:
        p, q = random.sample(tests, 2)
        outer, inner = random.choice(["or", "=>"]), random.choice(["and", "xor", "=", f"ite {q}"])
        formulas.append(f"({outer} {p} ({inner} (not {q}) (str.in_re x {text})))")
    for formula, claim in zip(formulas, constraints(formulas)):
        if (found := verdict(claim, lambda: None)) is True:
            proved += 1
            assert all(evaluate(claim, {"x": each}) for each in TEXTS), formula
        else:
            assert evaluate(claim, found) is False, formula
    assert proved > 3


def test_a_constant_may_nest_deeply():
    text = '(re.comp (re.++ (str.to_re "a") ' * 300 + "re.all" + "))" * 300
    problem = probe.parse_problem(f"(synth-fun f () RegLan) (constraint (= f {text}))")
    assert probe.solve(problem, timeout=60)() == language_of(text)
