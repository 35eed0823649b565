"""Sorts and functions of which a problem says nothing: an answer must suit whatever they are.

A counterexample has numbered elements for such a sort, and a `Map` for such a function.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import evolve

from probe_core.plugin import (
    Apply,
    Domain,
    Expression,
    Operator,
    Request,
    SmtSort,
    Sort,
    symbol,
    z3,
)

if TYPE_CHECKING:
    from probe_core.builtin.uninterpreted.maps import Map

domain = Domain("uninterpreted", interface=1)


def _function_sort(*signature: Sort) -> Sort:
    from probe_core.builtin.uninterpreted.maps import map_sort

    if len(signature) < 2:
        raise ValueError("expected (-> sort... sort)")
    *arguments, result = signature
    if result.signature:  # (-> A (-> B C)) is (-> A B C)
        return _function_sort(*arguments, *result.signature)

    def show(function: Map) -> str:
        text = result.show(function.default)
        for point, value in function.entries.items():
            tests = [f"(= x{i} {s.show(v)})" for i, (s, v) in enumerate(zip(arguments, point))]
            test = f"(and {' '.join(tests)})" if len(tests) > 1 else tests[0]
            text = f"(ite {test} {result.show(value)} {text})"
        return f"(lambda ({' '.join(f'(x{i} {s})' for i, s in enumerate(arguments))}) {text})"

    sort = map_sort(f"(-> {' '.join(map(str, signature))})", arguments, result, show)
    return evolve(sort, signature=signature, is_abstract=True)


domain.parametric_sort("->", _function_sort)


@domain.hook
def probe_operator_names() -> list[str]:
    return ["@"]


@domain.hook
def probe_operator(request: Request) -> Operator | None:
    """`(@ f x y)` is `(f x y)`, for a function `f` that is a value."""
    if request.name != "@" or request.indices or not request.sorts:
        return None
    function, *arguments = request.sorts
    if not function.signature or tuple(arguments) != function.signature[:-1]:
        return None
    return Operator(
        "@", request.sorts, function.signature[-1], function=_call, domain=domain.name,
        spelling="", smt=lambda *terms: z3.Select(*terms),
    )  # fmt: skip


def _call(function: Any, *arguments: Any) -> Any:
    return function(*arguments)


@domain.hook
def probe_declare(command: Expression) -> Domain | None:
    match command:
        case ("declare-sort", str(name), *rest) if len(rest) < 2 and all(map(_is_arity, rest)):
            name, arity = name.strip("|"), int(str(rest[0])) if rest else 0
            own = Domain(f"sort {name}", interface=1)
            own.parametric_sort(name, lambda *parameters: _sort(name, arity, parameters))
            return own
        case ("declare-sort", *_):
            raise ValueError("expected (declare-sort name numeral)")
    return None


def _is_arity(expression: Expression) -> bool:
    return isinstance(expression, str) and expression.isdecimal() and len(expression) < 3


def _sort(name: str, arity: int, parameters: tuple[Sort, ...]) -> Sort:
    if len(parameters) != arity:
        raise ValueError(f"the sort {name} takes {arity} argument(s)")
    whole = f"({symbol(name)} {' '.join(map(str, parameters))})" if parameters else symbol(name)

    def declare() -> Any:
        return z3.DeclareSort(f"sort {whole}")

    # Z3 is not told that elements differ. That can cost a proof about them, but never makes one.
    smt = SmtSort(
        declare,
        encode=lambda number: z3.Const(f"element {number}", declare()),
        decode=_number,
    )
    return Sort(
        whole, int, lambda number: f"(as @{number} {whole})", smt=smt, is_abstract=True,
        sample=lambda random: random.randrange(random.choice((2, 4, 8))),
    )  # fmt: skip


def _number(element: Any) -> int:
    """Z3 calls the elements of U in a model `U!val!0`, `U!val!1` and so on."""
    if not (digits := element.decl().name().rpartition("!val!")[2]).isdecimal():
        raise z3.Z3Exception("it is no element of the model")
    return int(digits)


@domain.rendering("python")
def _() -> Any:
    from probe_core.plugin import Rendering

    def call(node: Apply) -> str:
        return f"{{0}}({', '.join(f'{{{at}}}' for at in range(1, len(node.arguments)))})"

    return Rendering({"@": call})
