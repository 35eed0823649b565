"""`probe simplify`, and the function behind it."""

import os
import sys
from collections.abc import Sequence
from io import BufferedReader
from typing import NamedTuple, cast

import click

from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.lines import passages
from probe_bitvec.expressions.printing import show
from probe_bitvec.expressions.reading import read
from probe_bitvec.expressions.surprises import surprises
from probe_bitvec.rewriting.rewriter import shortened
from probe_core.plugin import ProbeError

WIDEST = 4096

_EXAMPLES = """\b
Examples:
  probe simplify '(x ^ y) + 2 * (x & y)'
  probe simplify --declare 'char c' '(unsigned __int8)c >> 7 != 0'
  probe simplify --width 32 --file expressions.txt

Exit status: 0 every expression was read; 2 bad input or usage.
"""


class Answer(NamedTuple):
    text: str
    note: str | None
    """For standard error."""


class Simplifier:
    """Of texts at one width. What one of them declares holds for those that follow."""

    def __init__(self, width: int, declarations: str) -> None:
        if not isinstance(width, int) or not 1 <= width <= WIDEST:
            raise ProbeError(f"the width must be from 1 to {WIDEST:,} bits")
        self._width, self._scope = width, Scope()
        try:
            if read(f"{declarations};", width, self._scope):
                raise ProbeError("expected declarations, such as 'int a, b; char *p'")
        except ProbeError as error:
            raise ProbeError(error.cause, "<declarations>", error.line, error.column) from None

    def answer(self, text: str) -> Answer | None:
        """None if it has only declarations, comments or braces."""
        if not (reading := read(text, self._width, self._scope)):
            return None
        written, dialect, demand, original = reading
        shortest = shortened(written, dialect, demand)
        if shortest.size >= written.size:
            return Answer(original, "found nothing shorter")
        return Answer(show(shortest), next(surprises(written, dialect), None))

    def required_answer(self, text: str) -> Answer:
        if answer := self.answer(text):
            return answer
        raise ProbeError("expected an expression", None, 1, 1)


@click.command(
    epilog=_EXAMPLES,
    # An expression may begin with a minus, and have a variable called h.
    context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]},
)
@click.argument("expression", required=False)
@click.option("--file", metavar="FILE", help="Read one statement from each line.")
@click.option(
    "--width",
    default=64,
    type=click.IntRange(1, WIDEST),
    metavar="BITS",
    help="Of a variable, and of the value that is kept; 64 by default.",
)
@click.option(
    "--declare", metavar="C", multiple=True, help="Give names their types: 'int a, b; char *p'."
)
def simplify(expression: str | None, file: str | None, width: int, declare: Sequence[str]) -> int:
    """Shorten bit-vector expressions, with a proof.

    They are written in C, as a decompiler prints it, or in Python. With no EXPRESSION or file,
    they come from standard input.
    """
    if expression == "-h" and (context := click.get_current_context()):
        click.echo(context.get_help())
        return 0
    if expression is not None and file is not None:
        raise click.UsageError("give an expression or a file, not both")
    simplifier = Simplifier(width, ";\n".join(declare))
    if expression is not None and expression != "-" and not _is_path(expression):
        return _answer_argument(expression, simplifier)
    if (name := file or expression or "-") == "-":
        return _answer_lines(cast(BufferedReader, sys.stdin.buffer), simplifier, "<stdin>")
    try:
        stream = open(name, "rb")  # noqa: SIM115
    except OSError as error:
        raise ProbeError(f"cannot read it: {error.strerror}", name) from None
    with stream:
        return _answer_lines(stream, simplifier, name)


def _answer_lines(stream: BufferedReader, simplifier: Simplifier, name: str) -> int:
    """Each line gets one, so that the answers stay beside their expressions."""
    status, name = 0, name if name.isprintable() else repr(name)
    for text, first, lines in passages(stream):
        try:
            answer = simplifier.answer(text) or Answer("", None)
        except ProbeError as error:
            place = f"{name}:{first + (error.line or 1) - 1}:{error.column}"
            click.echo(f"error: {place}: {error.cause}", err=True)
            status, answer = 2, Answer("", None)
        click.echo(answer.text + "\n" * (lines - 1))
        if answer.note:
            click.echo(f"{name}:{first}: {answer.note}", err=True)
    return status


def _answer_argument(text: str, simplifier: Simplifier) -> int:
    try:
        answer = simplifier.required_answer(text)
    except ProbeError as error:
        raise ProbeError(error.cause, "<argument>", error.line, error.column) from None
    click.echo(answer.text)
    if answer.note:
        click.echo(answer.note, err=True)
    return 0


def _is_path(argument: str) -> bool:
    return ("." in argument or os.sep in argument) and os.path.exists(argument)
