"""`probe simplify`."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from io import BufferedReader
from typing import TYPE_CHECKING, cast

import click

from probe_bitvec.sorts import WIDEST_SIMPLIFIED
from probe_core.plugin import ProbeError

if TYPE_CHECKING:  # a list of the commands need not import it
    from probe_bitvec.simplification import Simplifier

_EXAMPLES = """\b
Examples:
  probe simplify '(x ^ y) + 2 * (x & y)'
  probe simplify --declare 'char c' '(unsigned __int8)c >> 7 != 0'
  probe simplify --width 32 --file expressions.txt

Exit status: 0 every expression was read; 2 bad input or usage.
"""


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
    type=click.IntRange(1, WIDEST_SIMPLIFIED),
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
    from probe_bitvec.simplification import Simplifier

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
    from probe_bitvec.expressions.lines import passages

    status, name = 0, name if name.isprintable() else repr(name)
    for passage in passages(stream):
        try:
            text, note = simplifier.answer(passage.text) or ("", None)
        except ProbeError as error:
            line = passage.first + (error.line or 1) - 1
            click.echo(f"error: {ProbeError(error.cause, name, line, error.column)}", err=True)
            status, text, note = 2, "", None
        click.echo(text + "\n" * (passage.lines - 1))
        if note:
            click.echo(f"{name}:{passage.first}: {note}", err=True)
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
