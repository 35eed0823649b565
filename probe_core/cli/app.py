"""From the arguments to one command, and from its outcome to an exit status."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from probe_core.cli.messages import say
from probe_core.errors import ProbeError

COMMANDS = ("solve",)
"""Each is the function of that name in the module of that name."""

EXAMPLES = """\b
Examples:
  probe solve task.sl --timeout 10
  probe check task.sl answer.txt
  probe fill people.csv --target initials
  probe bench tasks/ --timeout 10
"""


def run(arguments: Sequence[str], started: float) -> int:
    """Runs the command that the arguments name. `started` is on the monotonic clock."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    chosen = [name for name in COMMANDS if name in arguments[:1]]
    try:
        status = _app(chosen or COMMANDS)(
            list(arguments or ["--help"]), prog_name="probe", standalone_mode=False, obj=started
        )
        sys.stdout.flush()
    except ProbeError as error:
        say(f"error: {error}")
        return 2
    except BrokenPipeError:
        return 1
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else 1
    except typer.Abort:
        return 130
    except Exception as error:
        if not hasattr(error, "format_message"):
            raise
        say(f"error: {error.format_message()}")
        say(f"Try '{' '.join(['probe', *chosen])} --help'.")
        return 2
    return status if isinstance(status, int) else 0


def _app(commands: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(epilog=EXAMPLES)(_probe)
    for command in commands:
        name = command.replace("-", "_")
        module = import_module(f"probe_core.cli.{name}")
        app.command(command, epilog=getattr(module, "EXAMPLES", None))(getattr(module, name))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"probe {version('probe-core')}")
        raise typer.Exit


def _probe(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Probe finds small programs from examples or logical specifications."""
