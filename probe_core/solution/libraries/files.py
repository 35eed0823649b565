"""Library files, which carry what was learned to another process or another day."""

import json
import os
from typing import Any, get_args

from probe_core.errors import ProbeError
from probe_core.problem.patterns import Kind, Pattern
from probe_core.solution.libraries.library import (
    LARGEST_ENTRY,
    MOST_ENTRIES,
    MOST_HOLES,
    Entry,
    Library,
)
from probe_core.text.files import FilePath, OutputFile
from probe_core.text.versioned import read_existing, read_versioned

VERSION = 1


def load_library(path: FilePath) -> Library:
    """The library in a file that `save_library` or `probe learn` wrote."""
    name, listed = os.fspath(path), read_versioned(path, "library", VERSION)["library"]
    if not isinstance(listed, list) or len(listed) > MOST_ENTRIES:
        raise ProbeError(f'"library" must be a list of at most {MOST_ENTRIES} entries', name)
    entries = []
    for number, content in enumerate(listed, 1):
        try:
            entries.append(_entry(content))
        except ValueError as error:
            raise ProbeError(f"entry {number} {error}", name) from None
    return Library(tuple(entries))


def save_library(library: Library, path: FilePath) -> None:
    """The file is replaced whole or not at all, and never if it is anything but a library file."""
    if not isinstance(library, Library):
        raise ProbeError(f"a library is what `learn` returns, not {library!r:.60}")
    lines = (
        json.dumps({"uses": uses, "pattern": _content(pattern)})
        for pattern, uses in library.entries
    )
    entries = ",".join(f"\n  {line}" for line in lines)
    library_file(path).write(f'{{"version": {VERSION}, "library": [{entries}\n]}}\n'.encode())


def library_file(path: FilePath) -> OutputFile:
    """Refuses a file that a library cannot be saved to."""
    file = OutputFile(path)
    read_existing(path, "a library", load_library)
    return file


def _content(pattern: Pattern) -> list[Any]:
    return [pattern.kind, pattern.name, pattern.sort, *map(_content, pattern.parts)]


def _entry(content: object) -> Entry:
    match content:
        case {"uses": int(uses), "pattern": tree}:
            pattern = _pattern(tree, 1)
        case _:
            raise ValueError('must have the form {"uses": number, "pattern": [...]}')
    if isinstance(uses, bool) or uses < 0:
        raise ValueError(f'must have a count for "uses", not {json.dumps(uses):.60}')
    if pattern.kind != "operator":
        raise ValueError("must begin with an operator")
    nodes = pattern.nodes()
    if len(nodes) > LARGEST_ENTRY or len({n.name for n in nodes if n.kind == "hole"}) > MOST_HOLES:
        raise ValueError(f"may have at most {LARGEST_ENTRY} nodes and {MOST_HOLES} holes")
    return Entry(pattern, uses)


def _pattern(content: Any, depth: int) -> Pattern:
    if depth > LARGEST_ENTRY:
        raise ValueError(f"may have at most {LARGEST_ENTRY} nodes")
    match content:
        case [kind, str(name), str(sort), *parts] if kind in get_args(Kind):
            if kind == "operator" or bool(parts) == (kind == "lambda"):
                return Pattern(kind, name, sort, tuple(_pattern(p, depth + 1) for p in parts))
    raise ValueError(f"has {content!r:.60} where [kind, name, sort, parts...] should be")
