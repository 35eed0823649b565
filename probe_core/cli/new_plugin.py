"""`probe new-plugin`."""

import os
import shlex

import click

from probe_core.cli.messages import printable

EXAMPLES = """\b
Examples:
  probe new-plugin robots           writes the package probe-robots into ./robots
  probe new-plugin plugins/robots   writes it into that folder
"""


@click.command("new-plugin", epilog=EXAMPLES)
@click.argument("name")
def new_plugin(name: str) -> None:
    """Start a domain of your own, as a package that already works."""
    from probe_core import scaffold

    lines = ["Wrote:", *(f"  {path}" for path in scaffold.new_plugin(name))]
    lines += [
        "Next:",
        f"  cd {shlex.quote(os.path.join(os.curdir, name))}",
        "  pip install -e '.[test]'",
        "  pytest",
        "  probe solve examples/example.sl",
    ]
    print(*map(printable, lines), sep="\n")
