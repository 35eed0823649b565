"""`probe simplify`, and the function behind it."""

import codecs
import os
import sys
from collections.abc import Iterator, Sequence
from io import BufferedReader, TextIOWrapper
from typing import NamedTuple, cast

import click

from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.parsing import LONGEST
from probe_bitvec.expressions.printing import show
from probe_bitvec.expressions.reading import read
from probe_bitvec.expressions.surprises import surprises
from probe_bitvec.rewriting.rewriter import shortened
from probe_bitvec.sorts import ones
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
        written, dialect, bits, original = reading
        shortest = shortened(written, dialect, bits and ones(bits))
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
@click.option("--file", metavar="FILE", help="Read one expression from each line.")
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
        return _answer(expression, simplifier, "<argument>", None)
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
    status = 0
    for number, line in enumerate(_lines(stream), 1):
        text = "" if line.lstrip().startswith("#") else line
        status = max(status, _answer(text, simplifier, name, number))
    return status


def _answer(text: str, simplifier: Simplifier, name: str, line: int | None) -> int:
    name = name if name.isprintable() else repr(name)
    try:
        answer = simplifier.answer(text) if line else simplifier.required_answer(text)
    except ProbeError as error:
        click.echo(f"error: {name}:{line or error.line}:{error.column}: {error.cause}", err=True)
        click.echo(nl=line is not None)
        return 2
    click.echo(answer.text if answer else "")
    if answer and answer.note:
        click.echo(f"{name}:{line}: " * bool(line) + answer.note, err=True)
    return 0


def _lines(stream: BufferedReader) -> Iterator[str]:
    """In UTF-8, or in the UTF-16 that Windows saves. Of a line that is too long, only the start."""
    is_utf16 = stream.peek().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = TextIOWrapper(stream, "utf-16" if is_utf16 else "utf-8-sig", "replace")
    while line := text.readline(LONGEST + 1):
        yield line.removesuffix("\n")
        while line and not line.endswith("\n"):
            line = text.readline(LONGEST)


def _is_path(argument: str) -> bool:
    return ("." in argument or os.sep in argument) and os.path.exists(argument)
