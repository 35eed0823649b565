"""`probe solve`."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, get_args

import click

from probe_core import api
from probe_core.cli import options
from probe_core.cli.batch import Batch
from probe_core.cli.checker import Checker
from probe_core.cli.response import Response
from probe_core.search.options import Selection

EXAMPLES = """\b
Examples:
  probe solve task.sl --timeout 10
  probe solve - --json < task.sl
  probe solve task.sl --minimize --timeout 60 --emit python
  probe solve task.sl --count 3 --timeout 10
  probe solve task.sl --hint draft.txt
  probe solve easy.sl --search guided --explain --save-weights learned.json
  probe solve hard.sl --weights learned.json
  probe solve hard.sl --library library.json
  probe solve dates.sl --plugin my_dsl.py

Exit status: 0 solved; 1 fail or infeasible; 2 bad input or usage; 130 interrupted.
"""


def _without(name: str, help: str) -> Callable[[options.F], options.F]:
    return click.option(f"--no-{name}", name, flag_value=False, default=True, help=help)


@click.command(epilog=EXAMPLES)
@click.argument("file")
@options.timeout()
@options.memory
@click.option(
    "--jobs",
    type=options.COUNT,
    default=1,
    metavar="N",
    help="Cores for the default search.  [default: 1]",
)
@click.option(
    "--search",
    metavar="NAME",
    default="auto",
    show_default=True,
    help="auto; guided, size or height, which only enumerate; or one strategy alone.",
)
@click.option(
    "--select",
    type=click.Choice(get_args(Selection)),
    default="first-cheapest",
    show_default=True,
    help="Which partial solutions to learn from.",
)
@click.option("--minimize", is_flag=True, help="Spend the whole time limit on a smaller answer.")
@click.option(
    "--count",
    type=options.COUNT,
    default=1,
    metavar="N",
    help="Print up to N answers that differ on some input, smallest first.",
)
@_without("reference", "Do not use the syntax of a reference implementation.")
@_without("learning", "Do not learn costs or reuse partial solutions.")
@_without("inverses", "Do not work back from the outputs.")
@click.option(
    "--hint",
    "hints",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="Programs that are nearly right, or text that names operators. May be repeated.",
)
@options.library
@click.option("--weights", metavar="FILE", help="Start from the distribution in this file.")
@click.option("--save-weights", metavar="FILE", help="Add the learned distribution to this file.")
@click.option("--explain", is_flag=True, help="Show each cycle of learning on standard error.")
@click.option(
    "--emit",
    metavar="LANGUAGE",
    help="Print the answer as code. `probe plugins` lists the languages.",
)
@options.as_json
@options.plugins
@options.encoding
@click.pass_obj
def solve(
    started: float,
    /,
    file: str,
    timeout: float | None,
    count: int,
    save_weights: str | None,
    explain: bool,
    emit: str | None,
    as_json: bool,
    plugins: tuple[str, ...],
    encoding: str | None,
    **choices: Any,
) -> int:
    """Solve the SyGuS problem in FILE.

    If FILE is -, each command on standard input is carried out as it comes, and the time limit is
    for each check.
    """
    if save_weights is not None:
        from probe_core.solution.weights import content_to_keep

        api.require_weighted(choices["search"])
        content_to_keep(save_weights)  # which may refuse the file now, and not after the search
    response = Response(
        output=sys.stdout,
        started=started,
        search=choices["search"],
        as_json=as_json,
        weights_file=save_weights,
    )
    checker = Checker(response, count, explain, emit, choices)
    with redirect_stdout(sys.stderr):  # whatever a plugin prints is no part of the response
        if file == "-":
            from probe_core.cli.dialogue import Dialogue

            return Dialogue(checker, timeout, plugins).run(encoding)
        return Batch(checker, timeout and started + timeout).run(file, plugins, encoding)
