"""`probe learn`."""

import os
import sys
from contextlib import redirect_stdout

import click

from probe_core import api
from probe_core.bench.tasks import find_tasks
from probe_core.cli import options
from probe_core.cli.display import Display
from probe_core.cli.messages import counted, say
from probe_core.problem.problem import Problem
from probe_core.solution.libraries import learning
from probe_core.solution.libraries.files import library_file, load_library, save_library
from probe_core.solution.libraries.library import Library
from probe_core.solution.result import Result

EXAMPLES = """\b
Examples:
  probe learn easy/ --output library.json
  probe solve hard.sl --library library.json
  probe learn easy/ hard/ --library library.json --output library.json

Exit status: 0 some task was solved; 1 none was; 2 bad input or usage; 130 interrupted.
"""


@click.command(epilog=EXAMPLES)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("-o", "--output", metavar="FILE", help="Save the library to this file.")
@options.library
@options.timeout(default=10, help="Time limit for each task.")
@options.memory
@options.plugins
@options.encoding
def learn(
    paths: tuple[str, ...],
    output: str | None,
    library: str | None,
    timeout: float,
    memory: int | None,
    plugins: tuple[str, ...],
    encoding: str | None,
) -> int:
    """Solve the SyGuS files or folders in PATH, and print the sub-programs of their answers."""
    if output is not None:
        library_file(output)  # which may refuse the file now, and not after the searches
    earlier = None if library is None else load_library(library)
    names = [os.path.relpath(task.path) for task in find_tasks(*paths)]
    with redirect_stdout(sys.stderr):  # whatever a plugin prints is no part of the library
        problems = [api.read_problem(name, plugins=plugins, encoding=encoding) for name in names]
        results = [_solve(*task, earlier, timeout, memory) for task in zip(names, problems)]
        learned = learning.learn(results)
    if not any(result.status == "solved" for result in results):
        say("no task was solved, so there is no library; try a longer --timeout, or easier tasks")
        return 1
    print(learned)
    if output is not None:
        save_library(learned, output)
    return 0


def _solve(
    name: str, problem: Problem, library: Library | None, timeout: float, memory: int | None
) -> Result:
    with Display() as display:
        result = api.solve(
            problem, timeout=timeout, memory=memory, library=library, observer=display
        )
    if result.interrupted:
        raise KeyboardInterrupt
    say(f"{name}: {result.status}" + (f", {counted(result.size, 'node')}" if result.size else ""))
    return result
