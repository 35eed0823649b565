"""Random small SyGuS problems that are known to have an answer: the one planted in them."""

import re
from random import Random
from typing import NamedTuple

from probe_core import parse_problem
from probe_core.problem.terms import Literal, evaluate


class Theory(NamedTuple):
    """In a production, S is a term of the function's sort, B a condition and I an integer."""

    sort: str
    constants: list[str]
    productions: list[str]
    unprovable: list[str]
    """Further productions, for problems that Z3 need not verify."""
    combine: str
    order: str
    """A reflexive relation."""
    conditions: list[str]


THEORIES = {
    "int": Theory(
        "Int",
        ["0", "1", "2", "(- 1)", "7"],
        ["(+ S S)", "(- S S)", "(- S)", "(abs S)", "(* 3 S)", "(ite B S S)", "(+ S S S)"],
        ["(* S S)", "(div S 2)", "(mod S 3)"],
        "+",
        "<=",
        ["(<= S S)", "(= S S)", "(> S 0)"],
    ),
    "bool": Theory(
        "Bool",
        ["true", "false"],
        ["(and S S)", "(or S S)", "(xor S S)", "(not S)", "(=> S S)", "(ite B S S)", "(= S S)"],
        [],
        "xor",
        "=>",
        ["x", "(not S)"],
    ),
    "bitvec": Theory(
        "(_ BitVec 8)",
        ["#x00", "#x01", "#x03", "#x80", "#xff"],
        [
            *(f"(bv{name} S S)" for name in ("add", "sub", "and", "or", "xor", "shl", "ashr")),
            *("(bvnot S)", "(bvneg S)", "((_ rotate_left 3) S)", "(ite B S S)"),
        ],
        ["(bvmul S S)", "(bvudiv S S)", "(bvsrem S S)"],
        "bvadd",
        "bvule",
        ["(bvult S S)", "(= S S)", "(bvsle S #x00)"],
    ),
    "strings": Theory(
        "String",
        ['""', '"a"', '" "', '"b-"', '""""', '"\\u{e9}"'],
        ["(str.++ S S)", "(str.++ S S S)", "(ite B S S)"],
        ["(str.replace S S S)", "(str.at S I)", "(str.substr S I I)", "(str.from_int I)"],
        "str.++",
        "str.prefixof",
        ["(= S S)"],
    ),
}

SPECIFICATIONS = {
    "examples": ["(= (f a b) <(F a b)>)"],
    "ground relation": ["(order <(F a b)> (f a b))", "(order (f b a) <(F b a)>)"],
    "ground nested calls": ["(= (f (f a b) a) <(F (F a b) a)>)"],
    "reference": ["(= (f a b) (F a b))"],
    "assumption": ["(= (F a b) (f a b))"],
    "relation": ["(order (F a b) (f a b))", "(or (= (f a b) (F a b)) (= (f a b) b))"],
    "repeated calls": ["(= (combine (f a b) (f b a)) (combine (F a b) (F b a)))"],
    "nested calls": ["(= (f (f a b) b) (F (F a b) b))"],
    "two functions": ["(= (f a b) (F a b))", "(= (g b a) (G b a))"],
    "joint functions": ["(= (combine (f a b) (g a b)) (combine (F a b) (G a b)))"],
}
"""F and G are the planted functions. A term in <> is replaced by its value on sample inputs."""


def planted_problem(theory_name, kind, seed, size):
    """The text of a problem with an answer of at most `size` words for each function."""
    random, theory = Random(f"{theory_name} {kind} {seed}"), THEORIES[theory_name]
    templates = [
        t.replace("order", theory.order).replace("combine", theory.combine)
        for t in SPECIFICATIONS[kind]
    ]
    ground = any("<(" in template for template in templates)
    names = ["f", "g"] if "functions" in kind else ["f"]
    signature = f"((x {theory.sort}) (y {theory.sort})) {theory.sort}"
    productions = theory.productions + theory.unprovable * ground
    lines = []
    for name in names:
        meaning = _production(random, productions, "y", "x").replace("B", "true").replace("I", "1")
        lines.append(f"(define-fun op-{name} {signature} {meaning})")
        rules = _rules(random, theory, productions, f"(op-{name} S S)")
        sorts = {n: {"B": "Bool", "I": "Int"}.get(n, theory.sort) for n in rules}
        declared = " ".join(f"({n} {sort})" for n, sort in sorts.items())
        listed = "\n  ".join(f"({n} {sorts[n]} ({' '.join(rules[n])}))" for n in rules)
        drawn = [_derive(random, theory, rules, "S", steps % 4) for steps in range(12)]
        body = max(["x", *(term for term in drawn if len(term.split()) <= size)], key=len)
        lines.append(f"(synth-fun {name} {signature} ({declared})\n ({listed}))")
        lines.append(f"(define-fun {name.upper()} {signature} {body})")
    if ground:
        lines += _on_samples(random, "\n".join(lines), templates)
    else:
        lines += [f"(declare-var {variable} {theory.sort})" for variable in "ab"]
        lines += [f"(assume ({theory.order} a b))"] * (kind == "assumption")
        lines += [f"(constraint {template})" for template in templates]
    return "\n".join([*lines, "(check-synth)\n"])


def _production(random, productions, *arguments):
    """A random production, with some of the arguments in its holes."""
    return re.sub(r"\bS\b", lambda _: random.choice(arguments), random.choice(productions))


def _rules(random, theory, productions, defined):
    """T and U lie on a cycle of chains, or T is a lower layer. Nothing is derived from N."""
    leaves = random.choice([["x", "y"], [f"(Variable {theory.sort})"]])
    leaves += random.sample(theory.constants, 2)
    extras = [
        defined,
        f"(Constant {theory.sort})",
        _production(random, productions, "S", "x", _production(random, productions, "S", "y")),
        f"(let ((z T)) ({theory.combine} z (ite B z y)))",
        f"({theory.combine} S N)",
        leaves[0],
    ]
    operators = [_production(random, productions, "S", "S", "T") for _ in range(3)]
    return {
        "S": ["T", *operators, *(extra for extra in extras if random.random() < 0.35)],
        "T": [*leaves, "U"],
        "U": ["T", _production(random, productions, "T"), *["S"] * random.randint(0, 1)],
        "N": [f"({theory.combine} N S)"],
        "B": [_production(random, theory.conditions, "T")],
        "I": ["0", "1", *["(str.len T)"] * (theory.sort == "String")],
    }


def _derive(random, theory, rules, nonterminal, steps):
    hole = r"\b[STUNBI]\b"
    choices = [rule for rule in rules[nonterminal] if not re.search(r"\bN\b", rule)]
    growing = [rule for rule in choices if re.search(hole, rule)]
    closing = [rule for rule in choices if rule not in growing] or choices[:1]
    rule = random.choice(growing if steps and growing else closing)
    if rule.startswith("(Variable"):
        return random.choice("xy")
    if rule.startswith("(Constant"):
        return random.choice(theory.constants)
    holes = len(re.findall(hole, rule))
    spent = random.choices(range(holes), k=max(0, steps - (len(rule) > 1))) if holes else []
    shares = (spent.count(position) for position in range(holes))
    return re.sub(hole, lambda m: _derive(random, theory, rules, m[0], next(shares)), rule)


def _on_samples(random, declarations, templates):
    sort = parse_problem(declarations).functions[0].sort
    for _ in range(random.randint(2, 6)):
        inputs = {name: str(Literal(sort.sample(random), sort)) for name in "ab"}
        for template in templates:
            before, term, after = re.fullmatch(r"(.*)<(\(.*\))>(.*)", template).groups()
            before, term, after = (
                re.sub(r"\b[ab]\b", lambda m, inputs=inputs: inputs[m[0]], part)
                for part in (before, term, after)
            )
            (equation,) = parse_problem(
                f"{declarations} (constraint (= {term} {term}))"
            ).constraints
            value = Literal(evaluate(equation.arguments[0], {}), sort)
            yield f"(constraint {before}{value}{after})"
