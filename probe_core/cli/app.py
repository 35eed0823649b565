"""From the arguments to one command, and from its outcome to an exit status."""

import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import click

import probe_core
from probe_core.cli.faults import cause_of
from probe_core.cli.messages import say
from probe_core.cli.options import closed_input

_SOLVING, _TOOLS = ("solve", "check", "learn"), ("bench", "compile", "plugins", "new-plugin")
COMMANDS = (*_SOLVING, *_TOOLS)
"""Each is the Click command of that name in the module of that name. It returns the exit status."""

EXAMPLES = """\b
Examples:
  probe solve task.sl --timeout 10
  probe check task.sl answer.txt
  probe bench tasks/ --timeout 10
"""


class _LazyGroup(click.Group):
    """Imports only the command that is run, or the plugin that brings it."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        added = (name for name in probe_core.load_plugins().commands() if name not in COMMANDS)
        return [*_SOLVING, *added, *_TOOLS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in COMMANDS:
            name = cmd_name.replace("-", "_")
            command: click.Command = getattr(import_module(f"probe_core.cli.{name}"), name)
        elif (command := (plugins := probe_core.load_plugins()).command(cmd_name)) is None:
            plugins.warn_of_failures()
            known = ", ".join(self.list_commands(ctx))
            ctx.fail(f"No such command {cmd_name!r}. The commands are {known}.")
        return command


@click.group(
    cls=_LazyGroup,
    epilog=EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="probe-core", message="probe %(version)s")
def probe() -> None:
    """Probe finds small programs from examples or logical specifications."""


def run(arguments: Sequence[str], started: float) -> int:
    """Runs the command that the arguments name. `started`, a monotonic time, is its `obj`."""
    sys.stdin = sys.stdin or closed_input()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            with probe.make_context("probe", list(arguments or ["--help"]), obj=started) as context:
                context.meta["arguments"] = arguments
                status = probe.invoke(context)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except click.exceptions.Exit as leaving:
        return leaving.exit_code
    except BrokenPipeError:
        return 1
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "probe"
        say(f"error: {error.format_message()}", f"Try '{command} --help'.")
    except click.ClickException as error:
        say(f"error: {error}")
    except (Exception, SystemExit) as error:
        if (cause := cause_of(error)) is None:
            raise
        say(f"error: {cause}")
    return 2
