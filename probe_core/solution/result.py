"""The outcome of a search."""

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal

from attrs import field, frozen

from probe_core.problem.problem import Bodies, Problem, size_of
from probe_core.problem.recursion import TooManyCalls, Unbounded
from probe_core.problem.sorts import UNDEFINED, Value, python_class
from probe_core.problem.symbols import symbol
from probe_core.problem.terms import Term, Variable, evaluate
from probe_core.search.events import Miss, Partial
from probe_core.search.options import Weights
from probe_core.solution.repair import Repair
from probe_core.verify.self_calls import definition_of

Status = Literal["solved", "infeasible", "timeout", "memory", "interrupted", "unknown"]


@frozen(kw_only=True)
class Result:
    """`str` gives the SyGuS response. A solved result can be called as its function."""

    problem: Problem = field(repr=False)
    status: Status
    """`unknown`: the search ran out of programs, yet that proves nothing; `reason` says why."""
    bodies: Bodies = field(factory=dict)
    strategy: str = ""
    """What found the answer: `enumeration`, `goals`, `cases`, `reference`, `guided`, ..."""
    reason: str = ""
    """Why there is no answer, in a sentence."""
    advice: str = ""
    """What to do about that, where its cause tells."""
    proved: bool = False
    """The answer is right for all values of the problem's variables, and was not merely tested."""
    vacuous: bool = False
    """No input meets the assumptions, so the constraints say nothing of the answer."""
    tested: int = 0
    """If it is not proved: on so many inputs."""
    tested_size: int | None = None
    """If those are values of variables: they have every shape of up to so many constructors."""
    missed: tuple[Miss, ...] = ()
    """The examples that it takes for slips, where the problem allows some."""
    doubts: tuple[str, ...] = ()
    """Reasons to think that the answer has only memorised its examples. A proved one has none."""
    next_example: Mapping[str, Value] | None = None
    """With doubts: the inputs, by name, whose output would help the most."""
    repair: Repair | None = None
    """What had to change in a hint, if an answer was like one."""
    interrupted: bool = False
    """Ctrl-C ended the search. The result may still hold the best answer so far."""
    closest: Partial | None = None
    weights: Weights = field(factory=dict, repr=False)
    """The distribution that the search had learned when it ended."""
    seconds: float = 0.0
    search_seconds: float = 0.0
    candidates: int = 0
    banked: int = 0

    @property
    def size(self) -> int | None:
        return size_of(self.bodies) if self.status == "solved" else None

    @property
    def body(self) -> Term:
        """The body of the problem's only function."""
        if self.status != "solved":
            raise ValueError(f"there is no answer ({self.status}): {self.reason}")
        if len(self.bodies) != 1:
            raise ValueError(f"the result holds {len(self.bodies)} functions")
        return next(iter(self.bodies.values()))

    def __call__(self, *inputs: Value) -> Value:
        body, function = self.body, self.problem.functions[0]
        names = [parameter.name for parameter in function.parameters]
        if len(inputs) != len(names):
            raise TypeError(f"the program takes ({', '.join(names)}), and got {len(inputs)} inputs")
        values = map(self._value, function.parameters, inputs)
        if function.is_called_in(body):
            value = UNDEFINED
            with suppress(TooManyCalls):  # in one of the problem's own definitions
                value = Unbounded(definition_of(function, body)).value(function.operator, *values)
        else:
            value = evaluate(body, dict(zip(names, values)))
        if value is UNDEFINED:
            raise ValueError(f"the program is undefined on {reprlib.repr(inputs)}")
        return function.sort.unpack(value)

    def _value(self, parameter: Variable, given: Any) -> Value:
        """An integer serves for a real, as it does in a file."""
        sort, plugins = parameter.sort, self.problem.plugins
        value = sort.pack(given)
        if sort.form or sort.signature or isinstance(value, python_class(sort.type)):
            return value
        if sort.parts:
            raise TypeError(f"{parameter} takes a {sort}, and not {given!r:.60}")
        number = plugins.literal_of(value, own) if (own := plugins.sort_of(int)) else None
        other = number and plugins.converted(number)
        return evaluate(other, {}) if other and other.sort == sort else value

    def __reduce__(self) -> tuple[Any, ...]:
        from probe_core.problem.pickling import reduced

        return reduced(self, self.problem, self.bodies.values())

    def __str__(self) -> str:
        if self.status != "solved":
            return "infeasible" if self.status == "infeasible" else "fail"
        lines = ["("]
        for function in self.problem.functions:
            parameters = " ".join(f"({p} {p.sort})" for p in function.parameters)
            header = function.header or f"({parameters}) {function.sort}"
            body, show = self.bodies[function.name], self.problem.plugins.hooks(()).probe_show
            is_fixed = function.grammar and not any(p.sort.form for p in function.parameters)
            text = body if is_fixed else show(function=function, body=body) or body
            command = "define-fun-rec" if function.is_called_in(body) else "define-fun"
            lines.append(f"({command} {symbol(function.name)} {header} {text})")
        return "\n".join([*lines, ")"])
