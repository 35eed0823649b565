"""Folds, maps, filters and zips as Z3 terms. Z3 finds counterexamples to them, but few proofs."""

from collections.abc import Callable
from typing import Any

from probe_core.plugin import z3
from probe_lists.sort import empty


def fold(step: Callable[[Any, Any], Any], start: Any, xs: Any) -> Any:
    so_far, x = z3.FreshConst(start.sort()), z3.FreshInt()
    return z3.SeqFoldLeft(z3.Lambda([so_far, x], step(so_far, x)), start, xs)


def mapped(function: Callable[..., Any]) -> Callable[..., Any]:
    """The translation of a map, given that of its function of an element and any operand."""
    return lambda xs, *operand: fold(
        lambda so_far, x: z3.Concat(so_far, z3.Unit(function(x, *operand))), empty(), xs
    )


def filtered(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda xs, *operand: fold(
        lambda so_far, x: z3.If(test(x, *operand), z3.Concat(so_far, z3.Unit(x)), so_far),
        empty(),
        xs,
    )


def zipped(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda xs, ys: fold(
        lambda so_far, x: z3.Concat(so_far, z3.Unit(function(x, ys[z3.Length(so_far)]))),
        empty(),
        z3.Extract(xs, 0, z3.Length(ys)),
    )


def least(x: Any, y: Any) -> Any:
    return z3.If(x <= y, x, y)


def greatest(x: Any, y: Any) -> Any:
    return z3.If(x >= y, x, y)


def inserted(xs: Any, new: Any) -> Any:
    """A sorted list with one more element."""
    below, above = filtered(lambda x: x <= new), filtered(lambda x: x > new)
    return z3.Concat(below(xs), z3.Unit(new), above(xs))
