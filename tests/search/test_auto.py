"""What the default search reaches, and how small it keeps it. The tasks are model-written."""

from random import Random

import pytest
from solving import solved

from probe_core import check
from probe_core.search.rivals import rivals
from probe_core.search.top_down import witnesses

WORD = "(_ BitVec 32)"
MASK = 2**32 - 1


def string_task(constants, examples):
    literals = " ".join(f'"{constant}"' for constant in constants)
    grammar = f"""((S String) (I Int) (B Bool))
      ((S String (s {literals} (str.++ S S) (str.replace S S S) (str.at S I) (str.substr S I I)
                  (ite B S S)))
       (I Int (0 1 2 (+ I I) (- I I) (str.len S) (str.indexof S S I)))
       (B Bool ((str.contains S S) (str.prefixof S S) (= I I))))"""
    constraints = "".join(f'(constraint (= (f "{x}") "{y}"))' for x, y in examples)
    return f"(synth-fun f ((s String)) String {grammar}){constraints}"


def word(random, least=2):
    return "".join(random.choices("abcdefghiklmnoprstu", k=random.randint(least, 9)))


def date(random):
    year, month, day = random.randint(1900, 2099), random.randint(1, 12), random.randint(1, 28)
    return f"{year}-{month:02}-{day:02}", f"{day:02}/{month:02}/{year}"


def host(random):
    name = f"{word(random)}.{random.choice(['org', 'example', 'io'])}"
    return f"{random.choice(['http', 'https', 'ftp'])}://{name}/{word(random)}", name


def initials(random):
    first, last = word(random).title(), word(random).title()
    return f"{first} {last}", f"{last}, {first[0]}."


@pytest.mark.parametrize(
    ("make", "constants"), [(date, "-/"), (host, ":/."), (initials, [" ", ", ", "."])]
)
def test_five_examples_generalize_to_twenty_five(make, constants):
    random = Random(1)
    examples = [make(random) for _ in range(30)]
    result = solved(string_task(constants, examples[:5]))
    assert [(text, result(text)) for text, _ in examples[5:]] == examples[5:]


def word_task(rules, function, count, definitions=""):
    random = Random(0)
    inputs = [[random.getrandbits(32) for _ in "xyz"] for _ in range(count)]
    constraints = "".join(
        f"(constraint (= (f #x{x:08x} #x{y:08x} #x{z:08x}) #x{function(x, y, z) & MASK:08x}))"
        for x, y, z in inputs
    )
    header = f"(synth-fun f ((x {WORD}) (y {WORD}) (z {WORD})) {WORD}"
    return f"{definitions}{header} ((S {WORD})) ((S {WORD} (x y z {rules})))){constraints}"


def test_inverses_reach_beyond_enumeration():
    rules = "(bvadd S S) (bvxor S S) (bvmul S S) (bvand S S) (bvor S S) (bvnot S)"
    task = word_task(rules, lambda x, y, z: ((x * y + z) ^ (x & ~z)) + ((y | z) * (x ^ z)), 12)
    result = solved(task)
    assert (result.strategy, result.size <= 18) == ("goals", True)


def test_a_defined_operator_is_inverted_through_its_body():
    mix = f"(define-fun mix ((a {WORD}) (b {WORD})) {WORD} (bvadd (bvnot a) (bvmul b b)))"

    def mixed(a, b):
        return ~a + b * b

    def target(x, y, z):
        return mixed(mixed(mixed(x & y, y | z), mixed(z, x) & y), mixed(x, z) | mixed(y, x))

    assert solved(word_task("(mix S S) (bvand S S) (bvor S S)", target, 8, mix)).size <= 21


def test_a_conditional_is_known_by_its_meaning():
    pick = f"""(define-fun pick ((a {WORD}) (test {WORD}) (b {WORD})) {WORD}
                 (ite (= ((_ extract 0 0) test) #b0) b a))"""

    def target(x, y, z):
        return (x * y + z if y & 1 else (x ^ y) * z) if x & 1 else (y * y ^ z if z & 1 else x + x)

    rules = "(pick S S S) (bvadd S S) (bvxor S S) (bvmul S S)"
    result = solved(word_task(rules, target, 200, pick))
    assert (result.strategy, result.size <= 24) == ("cases", True)


POPULATION = f"""
    (define-fun step ((v {WORD}) (n {WORD})) {WORD} (bvor v (bvlshr v n)))
    (synth-fun f ((x {WORD})) {WORD} ((S {WORD}))
      ((S {WORD} (x #x00000001 #x00000002 #x00000004 (bvor S S) (bvlshr S S) (bvnot S)))))
    (declare-var x {WORD})"""


def test_a_reference_is_a_first_answer_and_is_shrunk():
    body = "(step (step (step (bvnot (bvnot x)) #x00000001) #x00000002) #x00000004)"
    result = solved(f"{POPULATION}(constraint (= (f x) {body}))")
    assert result.strategy in ("reference", "algebra") and result.size <= 29


def test_without_the_reference_its_text_is_not_used():
    task = f"{POPULATION}(constraint (= (f x) (step (step x #x00000001) #x00000002)))"
    assert solved(task, reference=False).strategy != "reference"


def test_the_largest_of_many_is_read_off_its_relation():
    names = [f"x{i}" for i in range(5)]
    call = f"(f {' '.join(names)})"
    text = f"(synth-fun f ({' '.join(f'({x} Int)' for x in names)}) Int)"
    text += "".join(f"(declare-var {x} Int)" for x in names)
    text += "".join(f"(constraint (>= {call} {x}))" for x in names)
    text += f"(constraint (or {' '.join(f'(= {call} {x})' for x in names)}))"
    assert solved(text)(3, 9, 40, -2, 39) == 40


def test_guarded_cases_become_a_chain_of_their_guards():
    text = "(synth-fun f ((x Int) (y Int)) Int)(declare-var a Int)(declare-var b Int)"
    for n in range(6):
        guard = f"(and (>= a {n * 1000}) (< a {n * 1000 + 1000}))"
        text += f"(constraint (=> (> b 0) (=> {guard} (= (f a b) (+ b {n * n + 70})))))"
    assert solved(text).size <= 5 * 11 + 3


@pytest.mark.parametrize("options", [{"learning": False}, {"inverses": False}, {"jobs": 2}])
def test_each_switch_still_solves(options):
    examples = [("ab-cd", "cd"), ("x-yz1", "yz1"), ("hello-w", "w")]
    assert solved(string_task("-", examples), **options)("probe-core") == "core"


def test_the_answer_does_not_depend_on_the_run():
    random = Random(2)
    task = string_task([" ", ", ", "."], [initials(random) for _ in range(6)])
    first, second = solved(task), solved(task)
    assert (str(first), first.candidates) == (str(second), second.candidates)


def test_remembered_inverses_are_not_run_again_and_lead_to_the_same_answer(monkeypatch):
    random, calls, invert = Random(1), [], witnesses.Witnesses._invert
    monkeypatch.setattr(witnesses.Witnesses, "_invert", lambda *a: calls.append(1) or invert(*a))
    task = string_task(["-", "/"], [date(random) for _ in range(5)])
    remembering, fewer = solved(task), len(calls)
    monkeypatch.setattr(witnesses, "_REMEMBERED", 0)
    assert str(solved(task)) == str(remembering)
    assert fewer < 0.8 * (len(calls) - fewer)


def test_rivals_fit_the_examples_and_differ_elsewhere():
    result = solved(string_task("-", [("ab-cd", "cd"), ("xy-zw", "zw")]))
    found = rivals(result.problem, result.body, [("ab-cdef",)])
    assert found[0] == result.body
    outputs = set()
    for body in found:
        rival = type(result)(problem=result.problem, status="solved", bodies={"f": body})
        assert check(result.problem, rival).kind == "right"
        outputs.add(rival("ab-cdef"))
    assert {"cd", "cdef"} <= outputs
    assert len(outputs) == len(found)
