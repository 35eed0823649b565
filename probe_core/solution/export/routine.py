"""A function in no language in particular: what the writer makes and the languages lay out."""

from __future__ import annotations

from attrs import frozen


@frozen
class Name:
    text: str
    type: str | None


@frozen
class Let:
    name: Name
    value: str
    deferred: bool = False
    """It may be undefined where it is not needed, so it is computed on each use."""


@frozen
class If:
    """An early return: the statements after it are the other branch."""

    condition: str
    then: tuple[Statement, ...]


@frozen
class Return:
    value: str


Statement = Let | If | Return


@frozen
class Routine:
    name: Name
    parameters: tuple[Name, ...]
    body: tuple[Statement, ...]
    auxiliary: bool
    """It is one of the problem's `define-fun`s, and not an answer."""
