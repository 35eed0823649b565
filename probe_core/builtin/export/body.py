"""From one term to statements: which sub-terms get names, and which conditionals get an `if`."""

from collections import Counter
from collections.abc import Iterator, Mapping

from probe_core.builtin.export.lookup import Lookup
from probe_core.builtin.export.preparation import Preparation, always_needed, is_conditional
from probe_core.builtin.export.rendering import Template
from probe_core.builtin.export.syntax import Code
from probe_core.builtin.export.targets import Excel, Let, Name, Python, Step
from probe_core.plugin import Apply, Term, Variable, subterms

_MOST_NESTED = 8
"""Of `if` statements. A deeper conditional is an expression."""


class Body:
    def __init__(
        self,
        root: Term,
        lookup: Lookup,
        templates: Mapping[Term, Template],
        prepared: Preparation,
        variables: Mapping[str, str],
        names: Iterator[str],
        may_return: bool,
    ) -> None:
        """Unless it `may_return`, it is a single step."""
        self._lookup, self._target = lookup, lookup.target
        self._templates, self._bound, partial = templates, prepared.bound, prepared.partial
        self._root, self._variables, self._names = root, variables, names
        needed = always_needed(root)
        eager = not isinstance(self._target, Excel)  # there, an error is just a value
        self._guarded = {t for t in subterms(root) if eager and t in partial and t not in needed}
        self._uses = self._count_uses()
        self._branches = self._find_branches() if may_return else set()
        self._lets: dict[Term, Let] = {}
        self._finished: dict[Term, Code] = {}
        self._unfinished: dict[Term, Code] = {}
        for term in subterms(root):
            if term not in self._branches and self._uses[term]:
                self._write(term)

    def steps(self) -> list[Step]:
        return self._block(self._root, set())

    def _count_uses(self) -> Counter[Term]:
        uses = Counter([self._root])
        for term in reversed(list(subterms(self._root))):
            if term.arguments and uses[term]:
                holes = self._target.syntax.holes(self._templates[term].text)
                uses.update(term.arguments[hole] for hole in holes)
        return uses

    def _find_branches(self) -> set[Term]:
        """The conditionals at the top, unless there is one alone and it is small."""
        found = set()
        pending = [(self._root, 1)] if self._target.has_statements else []
        for term, depth in pending:
            if is_conditional(term) and self._uses[term] == 1 and depth <= _MOST_NESTED:
                found.add(term)
                pending += [(term.arguments[1], depth + 1), (term.arguments[2], depth)]
        return found if len(found) > 1 or self._root.size > 10 else set()

    def _write(self, term: Term) -> None:
        if isinstance(term, Variable):
            self._read(term)
            return
        template, fill = self._templates[term], self._target.syntax.fill
        associative = isinstance(term, Apply) and term.operator.facts.associative

        def filled() -> Code:
            arguments = [
                (self._unfinished if i in template.unfinished else self._finished).get(a, Code(""))
                for i, a in enumerate(term.arguments)
            ]
            return fill(template.text, arguments, associative)

        code = filled()
        spare = [a for a in term.arguments if a.arguments and a in self._finished]
        for argument in sorted(spare, key=lambda a: -len(self._finished[a].text)):
            long = len(self._finished[argument].text) > self._target.width / 3
            if long and len(code.text) > self._target.width:
                self._name(argument)
                code = filled()
        self._unfinished[term] = code
        self._finished[term] = fill(template.finish, [code]) if template.finish else code
        is_simple = code.text.removeprefix("-").isalnum() or code.text.isidentifier()
        if self._uses[term] > 1 and term.arguments and not is_simple:
            self._name(term)

    def _read(self, variable: Variable) -> None:
        code, template = Code(self._variables[variable.name]), self._templates.get(variable)
        if template:
            code = self._target.syntax.fill(template.text, [code])
        self._finished[variable] = self._unfinished[variable] = code
        if template and self._uses[variable] > 1:
            self._name(variable)

    def _name(self, term: Term) -> None:
        deferred = term in self._guarded
        is_stuck = term in self._bound or (deferred and not isinstance(self._target, Python))
        if term in self._lets or is_stuck:
            return
        kind = self._lookup.type(term.sort) if self._target.needs_types else None
        name = Name(next(self._names), kind)
        self._lets[term] = Let(name, self._finished[term].text, deferred)
        self._finished[term] = self._unfinished[term] = Code(name.text + "()" * deferred)

    def _block(self, term: Term, known: set[Term]) -> list[Step]:
        """Each name is defined just before the first statement that all its uses follow."""

        def define(terms: set[Term]) -> list[Let]:
            fresh = terms - known
            known.update(fresh)
            return [let for named, let in self._lets.items() if named in fresh]

        block = []
        while term in self._branches:
            condition, then, term = term.arguments
            early = self._named_in(then) - known
            lets = define(self._named_in(condition) | (early and early & self._named_in(term)))
            block.append(Step(lets, self._finished[condition].text, self._block(then, set(known))))
        return [*block, Step(define(self._named_in(term)), self._finished[term].text)]

    def _named_in(self, term: Term) -> set[Term]:
        return {part for part in subterms(term) if part in self._lets}
