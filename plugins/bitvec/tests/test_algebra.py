"""The prover never proves a false claim, and what `simplify` prints is equal and short."""

import ast
from itertools import product
from math import prod
from random import Random

import pytest

from probe_bitvec import bitvec, simplify
from probe_bitvec.algebra.masks import with_fewer_masks
from probe_bitvec.algebra.polynomials import NormalForms
from probe_bitvec.algebra.terms import apply
from probe_bitvec.algebra.vanishing import reduced, sparse
from probe_core import check, parse_problem, solve
from probe_core.plugin import Apply, Literal, Variable, evaluate, fold, subterms

UNARY = ["bvnot", "bvneg"]
RING = ["bvadd", "bvsub", "bvmul", "bvand", "bvor", "bvxor"]
BINARY = [*RING, *RING, "bvnand", "bvnor", "bvxnor", "bvshl", "bvlshr", "bvudiv", "bvurem"]
IDENTITIES = {
    "bvadd": ["(a ^ b) + 2 * (a & b)", "(a | b) + (a & b)", "a - ~b - 1"],
    "bvsub": ["(a ^ b) - ((~a & b) << 1)", "a + ~b + 1", "(a & ~b) - (~a & b)"],
    "bvmul": ["(a & b) * (a | b) + (a & ~b) * (~a & b)"],
    "bvand": ["(~a | b) + a + 1", "a + b - (a | b)"],
    "bvor": ["(a & ~b) + b", "a + b + 1 + ((-a - 1) | (-b - 1))"],
    "bvxor": ["(a | b) - (a & b)", "a - b - 2 * (a | ~b) - 2"],
    "bvnot": ["-a - 1"],
    "bvneg": ["~a + 1", "~(a - 1)"],
}
SYMBOLS = {
    ast.Invert: ("bvnot", "~"), ast.USub: ("bvneg", "-"), ast.Add: ("bvadd", "+"),
    ast.Sub: ("bvsub", "-"), ast.Mult: ("bvmul", "*"), ast.Div: ("bvudiv", "/"),
    ast.Mod: ("bvurem", "%"), ast.BitAnd: ("bvand", "&"), ast.BitOr: ("bvor", "|"),
    ast.BitXor: ("bvxor", "^"), ast.LShift: ("bvshl", "<<"), ast.RShift: ("bvlshr", ">>"),
}  # fmt: skip


def read(text, sort):
    """With every operator on unsigned words."""

    def term(node):
        if isinstance(node, ast.Name):
            return Variable(node.id, sort)
        if isinstance(node, ast.Constant):
            return Literal(node.value % 2 ** sort.indices[0], sort)
        operands = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
        return apply(SYMBOLS[type(node.op)][0], *map(term, operands))

    return term(ast.parse(text, mode="eval").body)


def show(term):
    if not term.arguments:
        return term.name if isinstance(term, Variable) else str(term.value)
    *left, right = map(show, term.arguments)
    return f"({''.join(left)} {dict(SYMBOLS.values())[term.operator.name]} {right})"


def random_term(random, sort, size, names="xy", binary=BINARY):
    if size < 2:
        constant = Literal(random.getrandbits(sort.indices[0]), sort)
        return Variable(random.choice(names), sort) if random.random() < 0.85 else constant
    if size == 2 or random.random() < 0.2:
        return apply(random.choice(UNARY), random_term(random, sort, size - 1, names, binary))
    left = random.randint(1, size - 2)
    parts = (random_term(random, sort, own, names, binary) for own in (left, size - 1 - left))
    return apply(random.choice(binary), *parts)


def obfuscated(random, term):
    def rewrite(node, arguments):
        if not isinstance(node, Apply) or node.operator.name not in IDENTITIES:
            return node.with_arguments(arguments)
        names = dict(zip((Variable(name, node.sort) for name in "ab"), arguments))
        pattern = read(random.choice(IDENTITIES[node.operator.name]), node.sort)
        return fold(pattern, lambda part, below: names.get(part) or part.with_arguments(below))

    return fold(term, rewrite)


def mutated(random, term):
    """With one operator, constant or variable changed."""
    target = random.choice(list(subterms(term)))

    def change(node, arguments):
        if node is not target:
            return node.with_arguments(arguments)
        if not arguments:
            return random_term(random, node.sort, 1)
        return apply(random.choice(UNARY if len(arguments) == 1 else BINARY), *arguments)

    return fold(term, change)


def table(term, width):
    pairs = product(range(2**width), repeat=2)
    return [evaluate(term, {"x": x, "y": y}) for x, y in pairs]


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_terms_with_one_normal_form_are_equal_everywhere(width):
    random, forms, groups = Random(width), NormalForms(), {}
    for _ in range(4000 // width):
        term = random_term(random, bitvec(width), random.randint(1, 8))
        groups.setdefault(forms.of(term), set()).add(term)
    shared = [group for group in groups.values() if len(group) > 1]
    assert len(shared) >= 10
    for group in shared:
        assert len({tuple(table(term, width)) for term in group}) == 1, group


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_a_true_pair_with_one_change_is_proved_only_if_it_is_still_true(width):
    random, proved, refuted = Random(width), 0, 0
    for _ in range(150):
        plain = random_term(random, bitvec(width), random.randint(2, 7))
        long, forms = obfuscated(random, plain), NormalForms()
        proved += forms.of(long) == forms.of(plain)
        changed = mutated(random, long)
        if table(changed, width) != table(plain, width):
            refuted += 1
            assert forms.of(changed) != forms.of(plain), (changed, plain)
    assert proved > 135 and refuted > 50


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_polynomials_reduce_to_the_same_just_if_they_are_one_function(width):
    random, mask, forms = Random(width), 2**width - 1, {}

    def values(form):
        inputs = product(range(2**width), repeat=2)
        return tuple(sum(c * prod(at[i] for i in m) for m, c in form) & mask for at in inputs)

    for _ in range(400):
        monomials = [tuple(sorted(random.choices((0, 0, 1), k=random.randrange(6)))) for _ in "abc"]
        form = [(each, random.choice([1, 2, -1]) << random.randrange(width)) for each in monomials]
        canonical = reduced(mask, form)
        assert values(form) == values(canonical) == values(sparse(mask, canonical))
        assert forms.setdefault(values(form), canonical) == canonical
    assert len(forms) < 390


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_fewer_masks_give_the_same_function(width):
    random, sort, shorter = Random(width), bitvec(width), 0
    for _ in range(400 >> width):
        summands = [
            f"{random.choice([1, -1, 3, random.getrandbits(width)])} * (({function}) "
            f"{random.choice('&&|^')} {random.getrandbits(width)})"
            for function in random.choices(["x", "x", "x", "~x", "x ^ y", "x * y | y"], k=5)
        ]
        term = read(" + ".join(summands), sort)
        shorter += (fewer := with_fewer_masks(term)).size < term.size
        assert table(fewer, width) == table(term, width), term
    assert shorter > 50 >> width


def verdict(one, other, width=64):
    sort = bitvec(width)
    text = f"""(synth-fun f ((x {sort}) (y {sort})) {sort}) (declare-var x {sort})
        (declare-var y {sort}) (constraint (= (f x y) {read(one, sort)}))"""
    return check(parse_problem(text), {"f": read(other, sort)}, timeout=60).kind


@pytest.mark.parametrize(
    "one, other, kind",
    [
        ("(x & y) * (x | y) + (x & ~y) * (~x & y)", "x * y", "right"),
        ("(x & y) * (x | y) + (x & ~y) * (x & y)", "x * y", "wrong"),
        ("(x * (x - 1) * (x - 2) * (x - 3) * y) << 61", "0", "right"),
        ("(x * (x - 1) * (x - 2) * (x - 3) * y) << 60", "0", "wrong"),
        ("x * (1 << y)", "x << y", "right"),
        ("x / (1 << (y & 63))", "x >> (y & 63)", "right"),
        ("x / (1 << y)", "x >> y", "wrong"),
        ("x / (x & -x) * (x & -x)", "x", "right"),
        ("x % (x & -x)", "0", "right"),
        ("(x / (x & -x)) & 1", "1", "right"),
        ("x / (x & -x) >> 63", "(x & (x << 63)) >> 63", "wrong"),
    ],
)
def test_what_stalls_z3_is_decided(one, other, kind):
    assert verdict(one, other) == kind


@pytest.mark.parametrize("width", [2, 3, 4])
def test_cases_prove_no_false_claim(width):
    random, sort, kinds = Random(width), bitvec(width), []
    for _ in range(12):
        divisor = read(random.choice(["x & -x", "1 << y", "~x & (x + 1)", "2 << (x & y)"]), sort)
        one = apply("bvurem", random_term(random, sort, 3, binary=RING), divisor)
        # Right wherever the divisor is a power of two.
        other = read(f"({show(one.arguments[0])}) & (({show(divisor)}) - 1)", sort)
        other = apply("bvxor", other, read(f"{len(kinds) % 2} & x & y >> 1", sort))
        kinds.append(verdict(show(one), show(other), width))
        assert (kinds[-1] == "right") == (table(one, width) == table(other, width))
    assert set(kinds) == {"right", "wrong"}


@pytest.mark.parametrize(
    "claim, kind",
    [
        ("(=> (and (bvult a b) (bvule b c) (bvugt d c)) (bvult a d))", "right"),
        ("(=> (and (bvult a b) (bvule b c) (bvsgt d c)) (bvult a d))", "wrong"),
        ("(=> (and (bvsle a b) (bvsle b c) (bvsle c d) (bvsle d #xff)) (bvslt a #x00))", "right"),
        ("(=> (and (bvsle a b) (bvsle b c) (bvsle c d) (bvsle d #x00)) (bvslt a #xff))", "wrong"),
    ],
)
def test_comparisons_are_decided_in_their_own_order(claim, kind):
    variables = "".join(f"(declare-var {name} (_ BitVec 8))" for name in "abcd")
    problem = parse_problem(f"(synth-fun f () Bool) {variables} (constraint (and f {claim}))")
    assert check(problem, "(define-fun f () Bool true)").kind == kind


@pytest.mark.parametrize(("same", "kind"), [("(= b d)", "right"), ("(= b b)", "wrong")])
def test_equal_arguments_give_equal_quotients(same, kind):
    variables = "".join(f"(declare-var {name} (_ BitVec 64))" for name in "abcd")
    one, other = "(bvurem (bvmul a b) b)", "(bvurem (bvmul c d) d)"
    claim = f"(=> (and f (= a c) {same}) (= {one} {other}))"
    problem = parse_problem(f"(synth-fun f () Bool) {variables} (constraint {claim}) (check-synth)")
    assert check(problem, "((define-fun f () Bool true))", timeout=60).kind == kind


def test_an_obfuscated_reference_comes_back_short():
    sort = bitvec(64)
    plain = read("1234567 * (x ^ y) - 89 * (x & ~y) + x * y", sort)
    long = obfuscated(Random(0), obfuscated(Random(1), plain))
    text = f"""(synth-fun f ((x {sort}) (y {sort})) {sort}) (declare-var x {sort})
        (declare-var y {sort}) (constraint (= (f x y) {long}))"""
    result = solve(parse_problem(text), timeout=60)
    assert (result.strategy, long.size > 500, result.size <= plain.size) == ("algebra", True, True)


@pytest.mark.parametrize("dividend, saved", [("x ^ (x & -x)", 0), ("(x ^ y) + 2 * (x & y)", 6)])
def test_a_division_is_not_changed_to_save_one_node(dividend, saved):
    sort = bitvec(64)
    reference = read(f"({dividend}) / (x * y + 12345) * (y * y + 678)", sort)
    text = f"""(synth-fun f ((x {sort}) (y {sort})) {sort}) (declare-var x {sort})
        (declare-var y {sort}) (constraint (= (f x y) {reference}))"""
    assert solve(parse_problem(text), timeout=60).size == reference.size - saved


def nodes(text):
    return sum(isinstance(node, ast.expr) for node in ast.walk(ast.parse(text)))


@pytest.mark.parametrize("width", [1, 4, 8, 64, 128])
def test_simplify_keeps_the_meaning_that_python_gives(width):
    random, short = Random(width), 0
    for _ in range(10):
        plain = random_term(random, bitvec(width), random.randint(3, 10), "xyz", RING)
        long = show(obfuscated(random, obfuscated(random, plain)))
        answer = simplify(long, width)
        short += nodes(answer) <= 1.5 * nodes(show(plain))
        for _ in range(20):
            values = {name: random.getrandbits(width) for name in "xyz"}
            assert (eval(answer, values) - eval(long, values)) % 2**width == 0, (long, answer)
    assert short >= 9
