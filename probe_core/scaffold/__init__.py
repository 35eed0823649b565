"""A new plugin's package, written from the files in `template/`."""

import os
import re
from contextlib import suppress
from pathlib import Path
from string import Template

from probe_core.domains.hooks import INTERFACE
from probe_core.domains.literals import literal_head
from probe_core.domains.loading import load_plugins
from probe_core.errors import ProbeError

_LAYOUT = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "domain.py": "$module/__init__.py",
    "example.sl": "examples/example.sl",
    "test.py": "tests/test_$module.py",
}


def new_plugin(folder: str | os.PathLike[str]) -> list[Path]:
    """Writes a plugin that is named after the folder, whole or not at all. Returns its files."""
    name = _plugin_name(Path(os.path.abspath(folder)).name if os.fspath(folder) else "")
    sort = "".join(word.capitalize() for word in name.split("-")) + "Point"
    blanks = {
        "name": name,
        "module": "probe_" + name.replace("-", "_"),
        "sort": sort,
        "point": literal_head(sort),
        "interface": INTERFACE,
    }
    files = {}
    for source, target in _LAYOUT.items():
        text = (Path(__file__).parent / "template" / f"{source}.in").read_text(encoding="utf-8")
        files[Path(folder, Template(target).substitute(blanks))] = Template(text).substitute(blanks)
    if taken := next(filter(os.path.lexists, files), None):
        raise ProbeError("this file exists already, so nothing was written", str(taken))
    plugins = load_plugins()
    if name in ("core", *(plugin.name for plugin in plugins.plugins), *plugins.failures):
        raise ProbeError(f"the name {name} is taken: `probe plugins` lists those in use")
    _write(files)
    return list(files)


def _plugin_name(text: str) -> str:
    name = re.sub(r"[-_. ]+", "-", text).strip("-").lower().removeprefix("probe-")
    if not (text.isascii() and re.fullmatch(r"[a-z][a-z0-9-]{0,39}", name)):
        raise ProbeError(
            f"{text!r} cannot name a plugin: begin with a letter, and use at most 40 "
            "ASCII letters, digits and hyphens"
        )
    return name


def _write(files: dict[Path, str]) -> None:
    made: list[Path] = []
    try:
        for path, text in files.items():
            for parent in reversed(path.parents):
                if not parent.is_dir():
                    parent.mkdir()
                    made.append(parent)
            with path.open("x", encoding="utf-8") as file:
                made.append(path)
                file.write(text)
    except OSError as error:
        for ours in reversed(made):
            with suppress(OSError):
                ours.rmdir() if ours.is_dir() else ours.unlink()
        place = str(error.filename or path)
        raise ProbeError(f"{error.strerror}, so nothing was written", place) from None
