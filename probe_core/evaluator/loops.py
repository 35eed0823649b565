"""The loops that carry a kernel over a block. Their text is made to fit each kernel's arity.

An operand is three arguments: a table of rows, the distance between its rows, and for each
candidate the row to use. A distance of 0 gives every candidate the same row.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache
from types import CodeType
from typing import Any

from probe_core.evaluator.words import DECLINED, LIMIT, UNDEFINED_WORD, signed, unsigned
from probe_core.problem.extras import InverseKernel, Kernel
from probe_core.problem.terms import Operator


class Special(Enum):
    """Which words of a sort a kernel must not see, as a test of the word `{}`."""

    NONE = "False"
    FULL = "{} == mark"
    BOXED = "{} >= LIMIT"

    @property
    def undefined(self) -> str:
        """Where any word may be a value, `mark` is one that no value so far has had."""
        return "mark" if self is Special.FULL else "UNDEFINED_WORD"


_FORWARD = """
def loop(out: "Pointer", count, width, memory: "Pointer", mark, {arguments}):
    declined = 0
    for row in range(count):
        {locate}
        for column in range(width):
            {load}
            if {special}:
                word = {no_value} if {undefined} else DECLINED
            else:
                word = signed(kernel({inputs}))
                if {ambiguous}:
                    word = DECLINED
            declined |= word == DECLINED
            out[row * width + column] = word
    return declined if {may_decline} else 0
"""

_BACKWARD = """
def loop(words: "Pointer", cares: "Pointer", kept: "Pointer", count, width, result_bits, bits,
         mark, {arguments}):
    found = 0
    for row in range(count):
        {locate}
        for column in range(width):
            {load}
            word = care = 0
            if x_care:
                if {special}:
                    break
                x_care &= result_bits
                wanted, known = inverse({inverse_inputs})
                {position} = signed(wanted) & bits
                if {bounded} and not -LIMIT < {position} < LIMIT:
                    break
                if (signed(kernel({inputs})) ^ x_result) & x_care:
                    break
                care = signed(known) | ~bits if signed(known) & bits else 0
                word = {position} & care
            words[found * width + column] = word
            cares[found * width + column] = care
        else:
            kept[found] = row
            found += 1
    return found
"""


def forward(
    operator: Operator, kernel: Kernel, arguments: Sequence[Special], result: Special
) -> Callable[..., int]:
    """Fills `out`, and returns whether some word is left to the plain function."""
    names = [f"x{i}" for i in range(len(arguments))]
    guarded = {x: kind for x, kind in zip(names, arguments) if kind is not Special.NONE}
    tests = [kind.value.format(x) for x, kind in guarded.items()]
    undefined = [f"{x} == {kind.undefined}" for x, kind in guarded.items() if operator.strict]
    if kernel.opaque:
        tests = undefined
    if not operator.strict:  # the kernel would take such a word for what it is not
        full = (x for x, kind in guarded.items() if kind is Special.FULL)
        tests = [*tests, *(f"({x} == mark) != ({x} == UNDEFINED_WORD)" for x in full)]
    ambiguous = "(word == UNDEFINED_WORD) | (word == mark)" if result is Special.FULL else "False"
    if result is Special.BOXED and not kernel.opaque:
        ambiguous = "word != UNDEFINED_WORD and not -LIMIT < word < LIMIT"
    inputs = _typed(kernel, [*_parameters(operator), *names])
    text = _FORWARD.format(
        **_operands(operator, names),
        inputs=f"memory, {inputs}" if kernel.memory else inputs,
        special=_any(tests),
        undefined=_any(undefined),
        no_value=result.undefined,
        ambiguous=ambiguous,
        may_decline=result is not Special.NONE,
    )
    return _define(text, f"the kernel of {operator.name}", kernel=kernel.function)


def backward(
    operator: Operator,
    kernel: Kernel,
    inverse: InverseKernel,
    arguments: Sequence[Special],
    result: Special,
) -> Callable[..., int]:
    """Keeps the candidates whose other arguments can give the result, with what is then needed.

    A care word has all the bits outside the sort's own set, so that no special word can match.
    """
    names = [f"x{i}" for i in range(len(arguments))]
    guarded = {"x_result": result, **dict(zip(names, arguments))}
    position = names[inverse.position]
    del guarded[position]
    given = ["x_result", "x_care", *(name for name in names if name != position)]
    text = _BACKWARD.format(
        **_operands(operator, given),
        position=position,
        inputs=_typed(kernel, [*_parameters(operator), *names]),
        inverse_inputs=_typed(kernel, [*_parameters(operator), *given]),
        special=_any(kind.value.format(name) for name, kind in guarded.items()),
        bounded=arguments[inverse.position] is Special.BOXED,
    )
    title = f"the inverse kernel of {operator.name}"
    return _define(text, title, kernel=kernel.function, inverse=inverse.function)


def _parameters(operator: Operator) -> list[str]:
    return [f"p{i}" for i in range(len(operator.parameters))]


def _operands(operator: Operator, names: Sequence[str]) -> dict[str, str]:
    operands = [f'{x}_table: "Pointer", {x}_stride, {x}_index: "Pointer"' for x in names]
    return {
        "arguments": ", ".join([*_parameters(operator), *operands]),
        "locate": "; ".join(f"{x}_at = {x}_index[row] * {x}_stride" for x in names),
        "load": "; ".join(f"{x} = {x}_table[{x}_at + column]" for x in names),
    }


def _typed(kernel: Kernel, names: Sequence[str]) -> str:
    return ", ".join(f"unsigned({name})" if kernel.unsigned else name for name in names)


def _any(tests: Any) -> str:
    return " | ".join(f"({test})" for test in tests) or "False"


@cache
def _compiled(text: str) -> CodeType:
    return compile(text, "<loop>", "exec", dont_inherit=True)


def _define(text: str, title: str, **functions: Callable[..., Any]) -> Callable[..., int]:
    scope: dict[str, Any] = {
        "DECLINED": DECLINED,
        "LIMIT": LIMIT,
        "UNDEFINED_WORD": UNDEFINED_WORD,
        "signed": signed,
        "unsigned": unsigned,
        "__name__": __name__,
        **functions,
    }
    exec(_compiled(text), scope)
    loop: Callable[..., int] = scope["loop"]
    loop.__qualname__ = title
    return loop
