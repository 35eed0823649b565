"""`probe simplify`, and the function behind it."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

import click

from probe_bitvec.algebra.shortening import Shortener
from probe_bitvec.expressions import read, show
from probe_bitvec.sorts import bitvec
from probe_core.plugin import ProbeError

WIDEST = 4096

_EXAMPLES = """\b
Examples:
  probe simplify '(x ^ y) + 2 * (x & y)'
  probe simplify --width 32 --file expressions.txt

Exit status: 0 every expression was read; 2 bad input or usage.
"""


def shorter(expression: str, width: int) -> str | None:
    if not isinstance(width, int) or not 1 <= width <= WIDEST:
        raise ProbeError(f"the width must be from 1 to {WIDEST:,} bits")
    shortener = Shortener(term := read(expression, bitvec(width)))
    for _ in shortener.steps():
        pass
    text = show(shortener.term) if shortener.term is not term else None
    return text if text and _length(text) < _length(expression) else None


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
    help="Of every value; 64 by default.",
)
def simplify(expression: str | None, file: str | None, width: int) -> int:
    """Shorten bit-vector expressions, with a proof.

    They are written as in C or Python. With no EXPRESSION or file, they come from standard input.
    """
    if expression == "-h" and (context := click.get_current_context()):
        click.echo(context.get_help())
        return 0
    if expression is not None and file is not None:
        raise click.UsageError("give an expression or a file, not both")
    if expression is not None and expression != "-" and not _is_path(expression):
        return _answer(expression, width, "<argument>", None)
    if (name := file or expression or "-") == "-":
        return _answer_lines(sys.stdin.buffer, width, "<stdin>")
    try:
        stream = open(name, "rb")  # noqa: SIM115
    except OSError as error:
        raise ProbeError(f"cannot read it: {error.strerror}", name) from None
    with stream:
        return _answer_lines(stream, width, name)


def _answer_lines(stream: BinaryIO, width: int, name: str) -> int:
    """Each line gets one, so that the answers stay beside their expressions."""
    status = 0
    for number, line in enumerate(_lines(stream), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            status = max(status, _answer(line.rstrip(), width, name, number))
        else:
            click.echo()
    return status


def _answer(expression: str, width: int, name: str, line: int | None) -> int:
    name = name if name.isprintable() else repr(name)
    try:
        text = shorter(expression, width)
    except ProbeError as error:
        click.echo(f"error: {name}:{line or error.line}:{error.column}: {error.cause}", err=True)
        click.echo(nl=line is not None)
        return 2
    click.echo(text or " ".join(expression.split()))
    if text is None:
        click.echo(f"{name}:{line}: " * bool(line) + "found nothing shorter", err=True)
    return 0


def _lines(stream: BinaryIO) -> Iterator[str]:
    """In UTF-8, or in the UTF-16 that Windows saves."""
    first = stream.readline()
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield from (first + stream.read()).decode("utf-16", "replace").splitlines()
        return
    for line in chain([first.removeprefix(codecs.BOM_UTF8)], stream):
        yield from line.decode("utf-8", "replace").splitlines()


def _is_path(argument: str) -> bool:
    return ("." in argument or os.sep in argument) and os.path.exists(argument)


def _length(text: str) -> int:
    """In names, numbers and operators."""
    return len(re.findall(r"\w+(?:\[\d+\])?|\*\*|//|<<|>>|[^\s()]", text))
