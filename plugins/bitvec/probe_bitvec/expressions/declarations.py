"""The types that declarations have given to names."""

import re
from collections.abc import Sequence
from typing import Any

from lark import Token, Tree

from probe_bitvec.expressions.c_types import TYPEDEFS, Function, Pointer, Type, type_named

_GLOBAL = re.compile("(byte|[dqx]?(mm)?word|off|unk|_?DAT|PTR)_[0-9A-Fa-f]")
"""As IDA and Ghidra name them."""


class Scope:
    """It lasts from one line of a file to the next."""

    def __init__(self) -> None:
        self.variables: dict[str, Type] = {}
        self.typedefs: dict[str, Type] = dict(TYPEDEFS)
        self.volatile: set[str] = set()
        """Variables and types."""
        self.shared: set[str] = set()
        """The variables that a call may change: global ones, and those whose address was taken."""

    def has_volatile(self, tokens: Sequence[Token]) -> bool:
        return "volatile" in tokens or not self.volatile.isdisjoint(tokens)

    def is_shared(self, name: str) -> bool:
        return name in self.shared or bool(_GLOBAL.match(name))

    def type_of(self, words: Tree[Any], *derivations: Tree[Any]) -> Type:
        """Those are stars, dimensions and lists of parameters, from the innermost type out."""
        type_ = type_named([str(word) for word in words.children], self.typedefs)
        for each in derivations:
            for _ in "".join(map(str, each.children)) if each.data == "stars" else [each]:
                type_ = Function(type_) if each.data == "parameters" else Pointer(type_)
        return type_

    def pointer_type(self, cast: str) -> Type:
        """Of one to a function or an array: `(int (__fastcall **)(char *))`, `(int (*)[4])`."""
        _, result, rest = cast.split("(", 2)
        stars, _, suffix = rest.partition(")")
        words = [word for word in re.findall(r"\w+", result) if word != "const"]
        type_ = type_named(words, self.typedefs)
        inner = [Pointer] * result.count("*") + ([Pointer] * suffix.count("[") or [Function])
        for derived in inner + [Pointer] * stars.count("*"):
            type_ = derived(type_)
        return type_

    def declare(self, parts: list[Any], tokens: Sequence[Token]) -> None:
        """Those of a declaration. A function's parameters are declared too, for its body."""
        is_typedef = isinstance(parts[0], Token)
        words, *declarators = parts[is_typedef:]
        is_volatile, is_global = self.has_volatile(tokens), tokens[0] in ("extern", "static")
        pending = [(words, each) for each in declarators]
        for words, declarator in pending:
            name = next(str(each) for each in declarator.children if isinstance(each, Token))
            stars, *others = (each for each in declarator.children if isinstance(each, Tree))
            others.sort(key=lambda each: each.data == "stars")  # those of `(*name)` apply last
            type_ = self.type_of(words, stars, *others)
            (self.typedefs if is_typedef else self.variables)[name] = type_
            (self.volatile.add if is_volatile else self.volatile.discard)(name)
            (self.shared.add if is_global else self.shared.discard)(name)
            if isinstance(type_, Function) and not is_typedef:
                parameters = (each.children for each in others[0].children) if others else ()
                pending += [(p[0], p[1]) for p in parameters if p and p[1].data == "declarator"]
