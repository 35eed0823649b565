"""Terms with their records taken apart. A record is a tuple, or a datatype with one constructor."""

from collections.abc import Callable, Sequence

from probe_core.plugin import (
    BOOL,
    Apply,
    Call,
    Literal,
    Plugins,
    Sort,
    Term,
    Variable,
    fold,
    inline,
    is_operator,
)
from probe_datatypes.operators import built, constructed_by, selections, selector, tester, updater
from probe_datatypes.sorts import Constructor, Datatype


def record_of(sort: Sort) -> Constructor | None:
    return sort.record if isinstance(sort, Datatype) else None


def fields_of(term: Term, record: Constructor) -> Sequence[Term]:
    if isinstance(term, Literal):
        return list(map(Literal, term.value.fields, record.sorts))
    return term.arguments if constructed_by(term) else selections(term, record)


def leaves(term: Term) -> list[Term]:
    """Its fields, and those of the records among them, from left to right."""
    record = record_of(term.sort)
    return [leaf for each in fields_of(term, record) for leaf in leaves(each)] if record else [term]


def expanded(variable: Variable) -> Term:
    """With a new variable for each leaf. No problem's own name has a bar."""
    if not (record := record_of(variable.sort)):
        return variable
    fields = (Variable(f"{variable.name}|{at}", sort) for at, sort in enumerate(record.sorts))
    return built(record, list(map(expanded, fields)))


def flattened(term: Term, plugins: Plugins, call: Callable[[str, list[Term]], Term]) -> Term:
    """Over expanded variables. `call` gives what a function is at the leaves of its arguments."""

    def step(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Variable):
            return expanded(node)
        if isinstance(node, Call):
            return call(node.function, [leaf for each in arguments for leaf in leaves(each)])
        return _reduced(node.with_arguments(arguments), plugins)

    return fold(inline(term), step)


def contracted(term: Term) -> Term:
    """A record that is built from all the fields of another is that other."""

    def step(node: Term, arguments: list[Term]) -> Term:
        node, record = node.with_arguments(arguments), record_of(node.sort)
        wholes = arguments[0].arguments[:1] if record and arguments and constructed_by(node) else ()
        for whole in (each for each in wholes if each.sort == node.sort):
            if record and list(fields_of(whole, record)) == arguments:
                return whole
        return node

    return fold(term, step)


def _reduced(node: Term, plugins: Plugins) -> Term:
    """An operator on records, as operators on their fields."""
    if not isinstance(node, Apply) or not node.arguments:
        return node
    first, *others = node.arguments
    if is_operator(node, "ite") and (record := record_of(node.sort)):
        pairs = zip(*(fields_of(branch, record) for branch in others))
        return built(record, [_choice(first, yes, no, plugins) for yes, no in pairs])
    if not (record := record_of(first.sort)):
        return node
    if is_operator(node, "=") or is_operator(node, "distinct"):
        equations = [plugins.apply("=", a, b) for a, b in zip(leaves(first), leaves(others[0]))]
        whole = plugins.conjunction(equations) if equations else Literal(True, BOOL)
        return whole if is_operator(node, "=") else plugins.apply("not", whole)
    if node.operator == tester(record):
        return Literal(True, BOOL)
    fields = fields_of(first, record)
    for at, field in enumerate(fields):
        if node.operator == selector(record, at):
            return field
        if others and node.operator == updater(record, at):
            return built(record, [*fields[:at], *others, *fields[at + 1 :]])
    return node


def _choice(condition: Term, yes: Term, no: Term, plugins: Plugins) -> Term:
    return yes if yes == no else _reduced(plugins.apply("ite", condition, yes, no), plugins)
