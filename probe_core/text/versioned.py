"""Probe's own JSON files. Each is an object with a version, and a field named for its kind."""

import json
import os
from collections.abc import Callable
from typing import Any, TypeVar

from probe_core.errors import ProbeError
from probe_core.text.files import FilePath, OutputFile, is_device, read_file

T = TypeVar("T")

_FILE_BYTES = 32 * 2**20


def read_versioned(path: FilePath, kind: str, version: int) -> dict[str, Any]:
    name = os.fspath(path)
    try:
        content = json.loads(read_file(path, _FILE_BYTES))
    except json.JSONDecodeError as error:
        raise ProbeError(
            f"this is not JSON: {error.msg}", name, error.lineno, error.colno
        ) from None
    except (ValueError, RecursionError):
        raise ProbeError(f"this is not a {kind} file: save it as JSON in UTF-8", name) from None
    if not isinstance(content, dict) or not {"version", kind} <= content.keys():
        raise ProbeError(f'this is not a {kind} file: expected "version" and "{kind}"', name)
    if content["version"] != version:
        cause = f"the file has version {content['version']!r}; this Probe reads version {version}"
        raise ProbeError(cause, name)
    return content


def read_existing(path: FilePath, what: str, load: Callable[[FilePath], T]) -> T | None:
    """What a file holds that is to be saved to. Refuses one that `load` cannot read."""
    OutputFile(path)
    if not os.path.exists(path) or is_device(path) or os.path.getsize(path) == 0:
        return None
    try:
        return load(path)
    except ProbeError as error:
        cause = f"saving {what} would overwrite what is here: {error.cause}"
        raise ProbeError(cause, os.fspath(path)) from None
