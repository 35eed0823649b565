"""From the bodies of an answer to routines, under names that the language accepts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count

from probe_core.builtin.export.body import Body
from probe_core.builtin.export.preparation import Preparation, around, is_conditional, is_lazy
from probe_core.builtin.export.rendering import Input, Template
from probe_core.builtin.export.renderings import Renderings, fresh
from probe_core.builtin.export.strictness import strict
from probe_core.builtin.export.targets import Excel, Name, Routine
from probe_core.plugin import (
    Apply,
    Function,
    Literal,
    Operator,
    Term,
    Variable,
    substitute,
    subterms,
)


class Writer:
    """The templates come first, since the user's names must give way to those that they use."""

    def __init__(
        self,
        renderings: Renderings,
        functions: Sequence[Function],
        bodies: Mapping[str, Term],
        inputs: Mapping[Term, Input],
    ) -> None:
        self._renderings, self._language = renderings, renderings.language
        self._prepared = Preparation(self._language.has_functions)
        # In a table, a blank cell is undefined unless it is read as text.
        cells = (each for each in inputs.values() if each.cell and each.is_column)
        self._prepared.partial.update(each for each in cells if each.sort.type is not str)
        self._templates: dict[Term, Template] = {}
        self._auxiliaries: dict[Operator, tuple[Function, Term]] = {}
        self._calls: list[Apply] = []
        self._answers = [(f, self._answer(substitute(bodies[f.name], inputs))) for f in functions]

    def routines(self, cells: Mapping[str, str] | None = None) -> list[Routine]:
        """Callees come first. With `cells`, these stand for the parameters."""
        called = [self._auxiliaries[o] for o in self._prepared.functions if o in self._auxiliaries]
        names: dict[str, str] = {}
        for function, _ in (*self._answers, *called):
            for sort in (function.sort, *(parameter.sort for parameter in function.parameters)):
                self._renderings.type(sort)
        for function, _ in (*self._answers, *called):
            names[function.name] = self._claim(function.name, self._renderings.taken)
        self._renderings.visible.update(names.values())
        for call in self._calls:
            holes = ", ".join(f"{{{i}}}" for i in range(len(call.arguments)))
            self._templates[call] = Template(f"{names[call.operator.name]}({holes})")
        return [
            self._routine(function, names[function.name], body, cells, index < len(called))
            for index, (function, body) in enumerate([*called, *self._answers])
        ]

    def _answer(self, body: Term) -> Term:
        body = self._prepared.prepare(body)
        self._gather(body)
        for term in dict.fromkeys([body, *chain(*map(self._operands, subterms(body)))]):
            if isinstance(term, Input) and (template := self._renderings.parameter(term)):
                self._templates[term] = template
        if template := self._renderings.result(body):
            body = around(body)
            self._templates[body] = template
        return body

    def _operands(self, term: Term) -> Sequence[Term]:
        """Its arguments, less a cell that it reads all by itself."""
        template = self._templates.get(term)
        if template and template.reads_cell and 0 not in self._language.syntax.holes(template.text):
            return term.arguments[1:]
        return term.arguments

    def _gather(self, root: Term) -> None:
        exposed = _exposed(root)
        for term in subterms(root):
            if term in self._templates:
                continue
            self._renderings.check(term.sort)
            if isinstance(term, Literal):
                self._templates[term] = self._renderings.literal(term)
            elif isinstance(term, Apply) and (definition := term.operator.definition):
                self._calls.append(term)
                if term.operator not in self._auxiliaries:
                    function = Function(term.operator.name, definition.parameters, term.sort)
                    body = self._prepared.functions[term.operator]
                    self._auxiliaries[term.operator] = function, body
                    self._gather(body)
            elif isinstance(term, Apply):
                copied = [argument in exposed for argument in term.arguments]
                partial = [i for i, a in enumerate(term.arguments) if a in self._prepared.partial]
                self._templates[term] = self._renderings.operator(term, copied, partial)
                if 0 in partial and 0 not in self._templates[term].if_undefined:
                    self._note_order(term)

    def _note_order(self, term: Apply) -> None:
        if is_lazy(term) and not is_conditional(term):
            note = (
                f"`{term.operator.name}` fails where its first argument is undefined, though Probe "
                "lets the second settle the result."
            )
            self._renderings.notes[note] = None

    def _routine(
        self,
        function: Function,
        name: str,
        body: Term,
        cells: Mapping[str, str] | None,
        auxiliary: bool,
    ) -> Routine:
        taken = set(self._renderings.visible)
        own = [*function.parameters, *(v for v in subterms(body) if isinstance(v, Variable))]
        variables = cells or {n: self._claim(n, taken) for n in dict.fromkeys(v.name for v in own)}
        temporaries = self._temporaries(taken)
        templates = self._templates
        if isinstance(self._language, Excel):
            templates = dict(templates)  # each formula has its own tests
            body = strict(body, templates, self._may_fail)
        statements = Body(
            body, self._renderings, templates, self._prepared, variables, lambda: next(temporaries)
        ).statements()
        typed = self._renderings.type
        parameters = tuple(Name(variables[p.name], typed(p.sort)) for p in function.parameters)
        return Routine(Name(name, typed(function.sort)), parameters, statements, auxiliary)

    def _may_fail(self, term: Term) -> bool:
        return self._renderings.may_fail(term, self._templates.get(term))

    def _claim(self, name: str, taken: set[str]) -> str:
        chosen = fresh(self._language.identifier(name), taken)
        taken.add(chosen)
        return chosen

    def _temporaries(self, taken: set[str]) -> Iterator[str]:
        stem = "part" if isinstance(self._language, Excel) else "t"  # T1 is a cell
        return (f"{stem}{n}" for n in count(1) if f"{stem}{n}" not in taken)


def _exposed(root: Term) -> set[Term]:
    """The values that a user's function could change, and that are needed again after it."""
    nodes = list(subterms(root))
    uses = Counter(argument for node in nodes for argument in node.arguments)
    repeated = set(subterms(*(node for node in nodes if node.sort.signature)))
    mutable = (node for node in nodes if node.sort.form and node.sort.form.is_mutable)
    return {n for n in mutable if not isinstance(n, Literal) and (uses[n] > 1 or n in repeated)}
