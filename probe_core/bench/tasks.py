"""Finding the tasks to run."""

import os
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from attrs import frozen

from probe_core.errors import ProbeError
from probe_core.text.files import FilePath

_EXTENSIONS = (".sl", ".sy", ".sygus")


@frozen
class Task:
    path: Path
    held_out: Path | None = None
    """A problem with further examples, which the answer is tested on."""


def find_tasks(
    *paths: FilePath, exclude: Sequence[str] = (), every: int = 1, held_out: str | None = None
) -> list[Task]:
    """The files named, and the SyGuS files anywhere under the folders named.

    Patterns in `exclude` leave some out; of the rest, each folder gives one in `every`. With a
    `held_out` suffix such as `-test`, `a-test.sl` is no task, but holds unseen examples for `a.sl`.
    """
    if every < 1 or held_out == "":
        raise ProbeError("`every` must be at least 1, and `held_out` must not be empty")
    found = [(Path(os.path.abspath(file)), file) for path in paths for file in _files(Path(path))]
    kept = [real for real, file in found if not excluded(file, exclude)]
    files = list(dict.fromkeys(kept))
    tests = {file: file.with_stem(file.stem + held_out) for file in files} if held_out else {}
    tests = {file: test for file, test in tests.items() if test.is_file()}
    not_tasks = set(tests.values())
    folders = defaultdict(list)
    for file in files:
        if file not in not_tasks:
            folders[file.parent].append(Task(file, tests.get(file)))
    if not folders:
        kinds = ", ".join(_EXTENSIONS)
        raise ProbeError("every task is excluded" if found else f"no tasks found ({kinds})")
    return [task for tasks in folders.values() for task in tasks[::every]]


def excluded(path: Path, patterns: Sequence[str]) -> bool:
    """Whether a pattern matches the file's name, a folder's, or a stretch of the path."""
    text = f"/{path.as_posix()}/"
    patterns = [patterns] if isinstance(patterns, str) else patterns
    return any(
        fnmatchcase(text, f"*/{pattern.strip('/')}/*")
        if "/" in pattern.rstrip("/")
        else any(fnmatchcase(part, pattern.rstrip("/")) for part in (*path.parts, path.stem))
        for pattern in patterns
    )


def _files(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise ProbeError("no such file or folder", str(path))
    inside = (file for file in path.rglob("*") if file.suffix.lower() in _EXTENSIONS)
    visible = (file for file in inside if file.is_file() and not file.name.startswith("."))
    return sorted(visible, key=lambda file: (file.parent, file.stem, file.suffix))
