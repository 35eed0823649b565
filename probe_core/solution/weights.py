"""Weights files, which carry a learned distribution from one task to another."""

import json
import os
import sys
from collections.abc import Mapping
from typing import Any

from probe_core.errors import ProbeError
from probe_core.search.options import Weights
from probe_core.text.files import FilePath, OutputFile, is_device, read_file

VERSION = 1
_FILE_BYTES = 32 * 2**20


def load_weights(path: FilePath) -> Weights:
    """The weights in a file that `save_weights` or a person wrote."""
    return checked_weights(_content(path)["weights"])


def save_weights(weights: Weights, path: FilePath) -> None:
    """Writes a result's `weights`, and keeps those that the file has for other nonterminals.

    The file is replaced whole or not at all, and never if it is anything but a weights file.
    """
    file = OutputFile(path)
    content = content_to_keep(path)
    content["weights"] |= checked_weights(weights)
    file.write(f"{json.dumps(content, indent=2)}\n".encode())


def content_to_keep(path: FilePath) -> dict[str, Any]:
    """What is in the file already. Refuses a file that weights cannot be saved to."""
    OutputFile(path)
    if not os.path.exists(path) or is_device(path) or os.path.getsize(path) == 0:
        return {"version": VERSION, "weights": {}}
    try:
        return _content(path)
    except ProbeError as error:
        cause = f"saving weights would overwrite what is here: {error.cause}"
        raise ProbeError(cause, os.fspath(path)) from None


def _content(path: FilePath) -> dict[str, Any]:
    name = os.fspath(path)
    try:
        content = json.loads(read_file(path, _FILE_BYTES))
    except json.JSONDecodeError as error:
        raise ProbeError(
            f"this is not JSON: {error.msg}", name, error.lineno, error.colno
        ) from None
    except (ValueError, RecursionError):
        raise ProbeError("this is not a weights file: save it as JSON in UTF-8", name) from None
    if not isinstance(content, dict) or not {"version", "weights"} <= content.keys():
        raise ProbeError('this is not a weights file: expected "version" and "weights"', name)
    if content["version"] != VERSION:
        cause = f"the file has version {content['version']!r}; this Probe reads version {VERSION}"
        raise ProbeError(cause, name)
    checked_weights(content["weights"], name)
    return content


def checked_weights(weights: object, name: str | None = None) -> Weights:
    if not isinstance(weights, Mapping) or not all(
        isinstance(rules, Mapping) for rules in weights.values()
    ):
        raise ProbeError('weights have the form {"nonterminal": {"production": number}}', name)
    for nonterminal, rules in weights.items():
        for production, weight in rules.items():
            number = isinstance(weight, int | float) and not isinstance(weight, bool)
            if not (number and 0 < weight <= sys.float_info.max):
                cause = f"the weight of {nonterminal} -> {production} must be a positive number"
                raise ProbeError(f"{cause}, not {weight!r:.40}", name)
    return {
        nonterminal: {production: float(weight) for production, weight in rules.items()}
        for nonterminal, rules in weights.items()
    }
