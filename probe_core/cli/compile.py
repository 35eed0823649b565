"""`probe compile`."""

import click

from probe_core.cli import options
from probe_core.cli.messages import counted, say
from probe_core.errors import ProbeError

EXAMPLES = """\b
Examples:
  probe compile
  PROBE_CACHE=/opt/probe probe compile --plugin my_dsl.py

The code is made for this model of processor. On another, it is compiled again when it is needed.
"""


@click.command(epilog=EXAMPLES)
@options.plugins
def compile(plugins: tuple[str, ...]) -> int:
    """Compile every kernel now, so that no later run has to."""
    from rich.console import Console
    from rich.progress import track

    from probe_core.conformance.loops import every_loop
    from probe_core.domains.loading import load_plugins
    from probe_core.evaluator.cache import Cache
    from probe_core.evaluator.linker import CompileError, Linker
    from probe_core.evaluator.meter import Meter
    from probe_core.text.sygus.syntax import parser

    cache = Cache(only_chosen=True)
    registry, linker, faults = load_plugins(*plugins), Linker(Meter(), cache), []
    loops = every_loop(registry)
    parser()  # which is cached too
    registry.warn_of_failures()
    missing = {key: loop for key, loop in loops.items() if cache.load(key) is None}
    if missing and not cache.folder:
        raise ProbeError("set PROBE_CACHE to a folder that you, and nobody else, can write to")
    console = Console(stderr=True)
    shown = track(
        missing.items(),
        "compiling",
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    for key, loop in shown:
        try:
            linker[loop]
        except CompileError as fault:
            faults.append(f"error: {fault}")
            continue
        if cache.load(key) is None:
            raise ProbeError("the code cannot be saved here", cache.folder)
    say(*dict.fromkeys(faults))
    compiled, cached = len(missing) - len(faults), len(loops) - len(missing)
    print(f"{counted(compiled, 'kernel')} compiled, and {cached:,} already in the cache")
    return 1 if faults or registry.failures else 0
