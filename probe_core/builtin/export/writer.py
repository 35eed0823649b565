"""From the bodies of an answer to routines, under names that the language accepts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, count

import numpy as np
from attrs import evolve

from probe_core.builtin.export.body import Body
from probe_core.builtin.export.conversions import SAME
from probe_core.builtin.export.lookup import Lookup, fresh
from probe_core.builtin.export.preparation import (
    LAMBDA,
    Preparation,
    around,
    is_conditional,
    is_lazy,
)
from probe_core.builtin.export.rendering import Input, Template
from probe_core.builtin.export.statements import as_statements, is_statement, steps_of
from probe_core.builtin.export.strictness import strict
from probe_core.builtin.export.targets import Excel, Let, Name, Python, Routine, Step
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
        lookup: Lookup,
        functions: Sequence[Function],
        bodies: Mapping[str, Term],
        inputs: Mapping[Term, Input],
    ) -> None:
        self._lookup, self._target = lookup, lookup.target
        has_cases = isinstance(self._target, Python) and any(f.may_recurse for f in functions)
        self._prepared = Preparation(
            self._target.has_functions, self._restated if has_cases else None
        )
        # In a table, a blank cell is undefined unless it is read as text.
        cells = (each for each in inputs.values() if each.cell and each.is_column)
        self._prepared.partial.update(each for each in cells if each.sort.type is not str)
        self._templates: dict[Term, Template] = {}
        self._calls: dict[Operator, list[Term]] = {}
        """The calls of each `define-fun` that stays a function."""
        self._converted: dict[str, str] = {}
        """The code that is applied to a parameter before all else, by its name."""
        self._answers = [
            (f, self._answer(f, substitute(bodies[f.name], inputs))) for f in functions
        ]

    def routines(self, cells: Mapping[str, str]) -> list[Routine]:
        """Callees come first. If there are `cells`, these stand for the parameters."""
        # Where a grammar calls an answer, other languages get an auxiliary copy of that.
        answers = [f.name for f, _ in self._answers if isinstance(self._target, Python)]
        called = [
            (Function(operator.name, definition.parameters, operator.sort), body)
            for operator, body in self._prepared.functions.items()
            if operator in self._calls and operator.name not in answers
            if (definition := self._prepared.definition(operator))
        ]
        for function, _ in called:
            self._lookup.declare(function)
        taken = self._lookup.taken
        own = {f.name: self._claim(f.name, taken) for f, _ in self._answers}
        names = own | {f.name: self._claim(f.name, taken) for f, _ in called}
        self._lookup.visible.update(own.values(), names.values())
        for operator, calls in self._calls.items():
            holes = ", ".join(f"{{{i}}}" for i in range(len(operator.arguments)))
            self._templates |= dict.fromkeys(calls, Template(f"{names[operator.name]}({holes})"))
        return [
            *(self._routine(f, names[f.name], body, cells, True) for f, body in called),
            *(self._routine(f, own[f.name], body, cells, False) for f, body in self._answers),
        ]

    def _restated(self, body: Term, parameters: Sequence[Variable]) -> Term:
        return as_statements(body, self._lookup, [each.name for each in parameters])

    def _answer(self, function: Function, body: Term) -> Term:
        body = self._prepared.body(body, function.parameters)
        if self._prepared.recursive:
            if not isinstance(self._target, Python):
                raise ValueError("it calls a recursive definition; try python")
            self._lookup.notes["A deep recursion may need a higher sys.setrecursionlimit."] = None
        self._gather(body)
        for term in dict.fromkeys([body, *chain(*map(self._operands, subterms(body)))]):
            if isinstance(term, Input) and (template := self._lookup.parameter(term)):
                self._templates[term] = template
            if isinstance(term, Input) and (code := self._as_own_type(term)) != SAME:
                self._converted[term.name] = code
        if not is_statement(body) and (template := self._lookup.result(body)):
            body = around(body)
            self._templates[body] = template
        return body

    def _operands(self, term: Term) -> Sequence[Term]:
        """Its arguments, less a cell that it reads all by itself."""
        template = self._templates.get(term)
        if template and template.reads_cell and 0 not in self._target.syntax.holes(template.text):
            return term.arguments[1:]
        return term.arguments

    def _gather(self, root: Term) -> None:
        exposed = _exposed(root)
        has_arrays = any(term.sort.type is np.ndarray for term in subterms(root))
        for term in subterms(root):
            if term in self._templates or is_statement(term):
                continue
            self._lookup.check(term.sort)
            if isinstance(term, Literal):
                self._templates[term] = self._lookup.literal(term)
            elif isinstance(term, Apply) and self._prepared.definition(term.operator):
                calls = self._calls.setdefault(term.operator, [])
                calls.append(term)
                if len(calls) == 1:
                    self._gather(self._prepared.functions[term.operator])
            elif isinstance(term, Apply):
                passed = self._passed(term, exposed, has_arrays)
                partial = [i for i, a in enumerate(term.arguments) if a in self._prepared.partial]
                self._templates[term] = self._lookup.operator(term, passed, partial)
                if 0 in partial and 0 not in self._templates[term].if_undefined:
                    self._note_order(term)

    def _passed(self, term: Apply, exposed: set[Term], has_arrays: bool) -> list[str]:
        """For each argument, the code that copies or converts it for a user's function."""
        bound, conversions = self._prepared.bound, term.operator.conversions

        def code(argument: Term, wanted: object = None) -> str:
            if wanted and not argument.sort.signature:
                return self._lookup.conversion(wanted)
            if isinstance(argument, Variable) and argument in bound:  # an operator has made it
                return self._as_own_type(argument, thorough=has_arrays)
            return self._lookup.copy() if argument in exposed else SAME

        if term.operator.name == LAMBDA:
            *parameters, body = term.arguments
            is_new = body.arguments and body in bound
            return [*(SAME for _ in parameters), SAME if is_new else code(body)]
        wanted = conversions().arguments if conversions else [None] * len(term.arguments)
        return list(map(code, term.arguments, wanted))

    def _as_own_type(self, term: Term, thorough: bool = False) -> str:
        form = term.sort.form
        return self._lookup.conversion(form.outline(), thorough=thorough) if form else SAME

    def _note_order(self, term: Apply) -> None:
        if is_lazy(term) and not is_conditional(term):
            note = (
                f"`{term.operator.name}` fails where its first argument is undefined, though Probe "
                "lets the second settle the result."
            )
            self._lookup.notes[note] = None

    def _routine(
        self,
        function: Function,
        name: str,
        body: Term,
        cells: Mapping[str, str],
        auxiliary: bool,
    ) -> Routine:
        taken = set(self._lookup.visible)
        own = [*function.parameters, *(v for v in subterms(body) if isinstance(v, Variable))]
        variables = cells or {n: self._claim(n, taken) for n in dict.fromkeys(v.name for v in own)}
        stem, templates = "t", self._templates
        if isinstance(self._target, Excel):
            stem = "part"  # T1 is a cell
            templates = dict(templates)  # each formula has its own tests
            body = strict(body, templates, self._may_fail)
        names = (f"{stem}{n}" for n in count(1) if f"{stem}{n}" not in taken)

        def expression(term: Term, may_return: bool) -> list[Step]:
            return Body(
                term, self._lookup, templates, self._prepared, variables, names, may_return
            ).steps()

        steps = steps_of(body, variables, expression)
        converted = [
            Let(Name(variables[p.name], None), code.replace(SAME, variables[p.name]))
            for p in function.parameters
            if (code := self._converted.get(p.name))
        ]
        steps[0] = evolve(steps[0], lets=[*converted, *steps[0].lets])
        typed = self._lookup.type
        parameters = tuple(Name(variables[p.name], typed(p.sort)) for p in function.parameters)
        return Routine(Name(name, typed(function.sort)), parameters, steps, auxiliary)

    def _may_fail(self, term: Term) -> bool:
        return self._lookup.may_fail(term, self._templates.get(term))

    def _claim(self, name: str, taken: set[str]) -> str:
        chosen = fresh(self._target.identifier(name), taken)
        taken.add(chosen)
        return chosen


def _exposed(root: Term) -> set[Term]:
    """The values that a user's function could change, and that are needed again after it."""
    nodes = list(subterms(root))
    uses = Counter(argument for node in nodes for argument in node.arguments)
    repeated = set(subterms(*(node for node in nodes if node.sort.signature)))
    mutable = (node for node in nodes if node.sort.form and node.sort.form.is_mutable)
    return {n for n in mutable if not isinstance(n, Literal) and (uses[n] > 1 or n in repeated)}
