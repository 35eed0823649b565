"""Weights files, which carry a learned distribution from one task to another."""

import json
import os
import sys
from collections.abc import Mapping
from typing import Any

from probe_core.errors import ProbeError
from probe_core.search.options import Weights
from probe_core.text.files import FilePath, OutputFile
from probe_core.text.versioned import read_existing, read_versioned

VERSION = 1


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
    return read_existing(path, "weights", _content) or {"version": VERSION, "weights": {}}


def _content(path: FilePath) -> dict[str, Any]:
    content = read_versioned(path, "weights", VERSION)
    checked_weights(content["weights"], os.fspath(path))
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
