"""A function on records, as one function for each field of its result, on those of its inputs."""

from collections.abc import Iterator, Mapping

from attrs import evolve

from probe_core.plugin import (
    Apply,
    Call,
    Function,
    Grammar,
    Hole,
    Production,
    Sort,
    Term,
    Variable,
    fold,
    substitute,
    variables_in,
)
from probe_datatypes.operators import built
from probe_datatypes.records import contracted, expanded, leaves, record_of

_START = "|field"


class Split:
    """Any bodies for its `parts` make a body that the function's grammar derives."""

    def __init__(self, function: Function) -> None:
        self.parts: list[Function] = []
        self._name = function.name
        self._paths = {
            variable: path
            for each in function.parameters
            for variable, path in zip(leaves(expanded(each)), leaves(each))
            if isinstance(variable, Variable)
        }
        """For each parameter of the parts, the selectors that it stands for."""
        self._grammar = None if function.has_default_grammar else function.grammar
        self._flat = self._grammar and _over_leaves(self._grammar, self._paths)
        start = Hole(self._grammar.start, function.sort) if self._grammar else None
        self._shape = self._shaped(function.sort, start)

    def call(self, arguments: list[Term]) -> Term:
        """What the function is, at the leaves of its arguments."""

        def step(node: Term, below: list[Term]) -> Term:
            return node.with_arguments(arguments if isinstance(node, Call) else below)

        return fold(self._shape, step)

    def body(self, bodies: Mapping[str, Term]) -> Term:
        def step(node: Term, below: list[Term]) -> Term:
            return bodies[node.function] if isinstance(node, Call) else node.with_arguments(below)

        whole = substitute(fold(self._shape, step), dict[Term, Term](self._paths.items()))
        shorter = contracted(whole)
        return whole if self._grammar and not self._grammar.derives(shorter) else shorter

    def _shaped(self, sort: Sort, pattern: Term | None) -> Term:
        """Constructors, around a call of each new part. With no pattern, any term will do."""
        if (record := record_of(sort)) and pattern is None:
            return built(record, [self._shaped(each, None) for each in record.sorts])
        if record and pattern and (building := next(self._constructions(pattern), None)):
            return building.with_arguments([self._shaped(a.sort, a) for a in building.arguments])
        name, grammar = f"{self._name}|{len(self.parts)}", None
        if self._flat and pattern:
            starts = _patterns_over_leaves(pattern, self._paths)
            productions = (*(Production(_START, each) for each in starts), *self._flat.productions)
            grammar = Grammar(_START, {_START: sort, **self._flat.sorts}, productions).trimmed()
        self.parts.append(Function(name, tuple(self._paths), sort, grammar))
        return Call(name, (), sort)

    def _constructions(self, pattern: Term) -> Iterator[Term]:
        """The patterns with a constructor at the top that this one leads to."""
        assert self._grammar
        rules, patterns = self._grammar.by_nonterminal(), [pattern]
        for each in patterns:
            if isinstance(each, Hole):
                patterns += [
                    p.pattern for p in rules[each.nonterminal] if p.pattern not in patterns
                ]
            elif isinstance(each, Apply) and each.operator.constructor:
                yield each


def _over_leaves(grammar: Grammar, paths: Mapping[Variable, Term]) -> Grammar:
    """Those of its programs that use records only through these paths, with a variable for each."""
    productions = [
        Production(name, variable)
        for name, sort in grammar.sorts.items()
        for variable, path in paths.items()
        if path.arguments and path.sort == sort and evolve(grammar, start=name).derives(path)
    ]
    for each in grammar.productions:
        patterns = _patterns_over_leaves(each.pattern, paths)
        productions += [Production(each.nonterminal, pattern) for pattern in patterns]
    return evolve(grammar, productions=tuple(dict.fromkeys(productions)))


def _patterns_over_leaves(pattern: Term, paths: Mapping[Variable, Term]) -> list[Term]:
    """None if it has a whole record that is a parameter."""
    flat = substitute(pattern, {path: variable for variable, path in paths.items()})
    return [flat] if all(variable in paths for variable in variables_in(flat)) else []
