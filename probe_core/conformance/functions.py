"""The laws of a plain function, and the algebraic facts that are declared of it."""

from collections.abc import Iterator
from copy import deepcopy

from probe_core.conformance.laws import Law, call, each, outcome
from probe_core.conformance.sorts import misfit
from probe_core.conformance.values import Values, shown
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Operator


def laws(operator: Operator, values: Values) -> Iterator[Law]:
    def raised(*arguments: Value) -> Exception | None:
        assert operator.function
        try:
            operator.function(*operator.parameters, *deepcopy(arguments))
        except Exception as error:
            return error
        return None

    def undefined(*arguments: Value) -> str | None:
        if (error := raised(*arguments)) is None:
            return None
        return f"it is undefined on all inputs: {call(operator, *arguments)}: {error!r}"

    def behaves(*arguments: Value) -> str | None:
        result = operator(*(copies := deepcopy(arguments)))
        if not all(map(Sort.is_equal, operator.arguments, copies, arguments)):
            return f"{call(operator, *arguments)} changes its arguments"
        if not operator.sort.is_equal(result, operator(*copies)):
            return f"{call(operator, *arguments)} is not the same each time"
        if result is UNDEFINED:
            slip = isinstance(error := raised(*arguments), NameError | ImportError)
            return f"{call(operator, *arguments)} raises {error!r}" if slip else None
        fault = misfit(operator.sort, result, values)
        return fault and f"{call(operator, *arguments)} is no {operator.sort}: {fault}"

    subject = f"operator {operator.name}"
    yield Law(subject, operator.arguments, each(undefined), tolerance=0.9999)
    yield Law(subject, operator.arguments, each(behaves))


def facts(f: Operator) -> Iterator[Law]:
    same = f.sort.is_equal

    def commutative(a: Value, b: Value) -> str | None:
        return None if same(f(a, b), f(b, a)) else f"{outcome(f, a, b)}, but {outcome(f, b, a)}"

    def associative(a: Value, b: Value, c: Value) -> str | None:
        if same(left := f(f(a, b), c), right := f(a, f(b, c))):
            return None
        x, y, z, left, right = (shown(f.sort, value) for value in (a, b, c, left, right))
        return f"({f} ({f} {x} {y}) {z}) is {left}, but ({f} {x} ({f} {y} {z})) is {right}"

    def idempotent(a: Value) -> str | None:
        return None if f(a, a) is UNDEFINED or same(f(a, a), a) else outcome(f, a, a)

    def involutive(a: Value) -> str | None:
        holds = f(f(a)) is UNDEFINED or same(f(f(a)), a)
        return None if holds else f"{outcome(f, a)}, but {outcome(f, f(a))}"

    first, result = f.arguments[:1], (f.sort,)
    for fact, arguments, count in (
        (commutative, first * 2, 2),
        (associative, result * 2, 3),
        (idempotent, result * 2, 1),
        (involutive, result, 1),
    ):
        if getattr(f.facts, fact.__name__):
            subject = f"operator {f} is not {fact.__name__}"
            if arguments and f.arguments == arguments:
                yield Law(subject, first * count, each(fact))
            else:
                yield Law(subject, (), each(lambda: "its sorts do not allow it"))
