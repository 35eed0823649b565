"""Taking Boolean terms apart, and putting them together."""

from collections.abc import Iterable
from functools import reduce

from probe_core.builtin.deduction.linear import Comparison, comparison, is_numeric
from probe_core.plugin import (
    BOOL,
    UNDEFINED,
    Apply,
    Call,
    Literal,
    Plugins,
    Term,
    fold,
    is_operator,
    operator_name,
    subterms,
)

TRUE, FALSE = Literal(True, BOOL), Literal(False, BOOL)


def negation(formula: Term, plugins: Plugins) -> Term:
    if isinstance(formula, Literal):
        return Literal(not formula.value, BOOL)
    return formula.arguments[0] if is_operator(formula, "not") else plugins.apply("not", formula)


def junction(name: str, parts: Iterable[Term], plugins: Plugins) -> Term:
    """`and` or `or` of any number of parts."""
    neutral, decisive = (TRUE, FALSE) if name == "and" else (FALSE, TRUE)
    kept = [part for part in dict.fromkeys(parts) if part != neutral]
    if decisive in kept or not kept:
        return decisive if kept else neutral
    return reduce(lambda a, b: plugins.apply(name, a, b), kept)


def junction_parts(name: str, formula: Term, plugins: Plugins) -> list[Term]:
    """The formula as a conjunction or a disjunction, with negations pushed into its parts."""
    parts: dict[tuple[Term, bool], None] = {}
    pending, seen = [(formula, True)], set()
    while pending:
        term, is_positive = signed = pending.pop()
        if signed in seen:
            continue
        seen.add(signed)
        is_disjunction = (name == "or") == is_positive
        if is_operator(term, "not"):
            pending.append((term.arguments[0], not is_positive))
        elif is_operator(term, "or" if is_disjunction else "and"):
            pending += [(argument, is_positive) for argument in reversed(term.arguments)]
        elif is_disjunction and is_operator(term, "=>"):
            pending += [(term.arguments[1], is_positive), (term.arguments[0], not is_positive)]
        else:
            parts[signed] = None
    return [term if is_positive else negation(term, plugins) for term, is_positive in parts]


def with_equations(formula: Term, plugins: Plugins) -> Term:
    """Of a conjunction of disjunctions: two bounds that meet become one equation."""

    def merged(parts: list[Term]) -> list[Term]:
        compared = ((comparison(part), part) for part in parts)
        bounds = {own.form: part for own, part in compared if own and own == Comparison(own.form)}
        for form in list(bounds):
            if form in bounds and -form in bounds:
                parts[parts.index(bounds.pop(form))] = Comparison(form, True).term(plugins)
                parts.remove(bounds.pop(-form))
        return parts

    def disjunction(clause: Term) -> Term:
        excluded = merged(junction_parts("and", negation(clause, plugins), plugins))
        return junction("or", (negation(part, plugins) for part in excluded), plugins)

    clauses = map(disjunction, junction_parts("and", formula, plugins))
    return junction("and", merged(list(clauses)), plugins)


def without_distinct(term: Term, plugins: Plugins) -> Term:
    """With a negated equation for each `distinct` of numbers."""

    def rewrite(node: Term, arguments: list[Term]) -> Term:
        if is_operator(node, "distinct") and len(arguments) == 2 and is_numeric(arguments[0].sort):
            return plugins.apply("not", plugins.apply("=", *arguments))
        return node.with_arguments(arguments)

    return fold(term, rewrite)


def atoms(*formulas: Term) -> list[Term]:
    """The Boolean parts that are not made of others by a connective."""
    found = (node for node in subterms(*formulas) if node.sort == BOOL)
    return list(dict.fromkeys(n for n in found if not isinstance(n, Literal) and not _connects(n)))


def calls_in(*terms: Term) -> list[Call]:
    return list(dict.fromkeys(node for node in subterms(*terms) if isinstance(node, Call)))


def simplified(term: Term, plugins: Plugins) -> Term:
    """Without the parts whose value is plain to see."""

    def simplify(node: Term, arguments: list[Term]) -> Term:
        if not isinstance(node := node.with_arguments(arguments), Apply):
            return node
        values = [each.value if isinstance(each, Literal) else UNDEFINED for each in arguments]
        # The connectives give a value even then, if the unknown arguments cannot matter.
        if (value := node.operator(*values)) is not UNDEFINED:
            return Literal(value, node.sort)
        if (compared := comparison(node)) and not compared.form.coefficients:
            return Literal(compared.holds_at(compared.form.constant), BOOL)
        match operator_name(node, "bool"), arguments:
            case "and" | "or" as name, _:
                return junction(name, arguments, plugins)
            case "=>", [p, q] if isinstance(p, Literal) or isinstance(q, Literal):
                return junction("or", [negation(p, plugins), q], plugins)
            case "=", [a, b] if a == b:
                return TRUE
            case "=", [p, q] if {p, q} & {TRUE, FALSE}:
                other = q if isinstance(p, Literal) else p
                return other if TRUE in (p, q) else negation(other, plugins)
            case "ite", [condition, yes, no]:
                return conditional(condition, yes, no, plugins)
        return node

    return fold(term, simplify)


def conditional(condition: Term, yes: Term, no: Term, plugins: Plugins) -> Term:
    if isinstance(condition, Literal) or yes == no:
        return no if condition == FALSE else yes
    for test, one, other in ((condition, yes, no), (negation(condition, plugins), no, yes)):
        if one == TRUE:
            return junction("or", [test, other], plugins)
        if other == FALSE:
            return junction("and", [test, one], plugins)
    return plugins.apply("ite", condition, yes, no)


def _connects(node: Term) -> bool:
    is_core = operator_name(node, "bool") is not None
    return is_core and all(argument.sort == BOOL for argument in node.arguments)
