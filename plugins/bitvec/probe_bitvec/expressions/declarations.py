"""The types that declarations have given to names."""

from typing import Any

from lark import Token, Tree

from probe_bitvec.expressions.c_types import TYPEDEFS, Pointer, Type, type_named


class Scope:
    """It lasts from one line of a file to the next."""

    def __init__(self) -> None:
        self.variables: dict[str, Type] = {}
        self.typedefs: dict[str, Type] = dict(TYPEDEFS)
        self.volatile: set[str] = set()

    def type_of(self, words: Tree[Any], *derivations: Tree[Any]) -> Type:
        """Each star, dimension or list of parameters makes a pointer of it."""
        type_ = type_named([str(word) for word in words.children], self.typedefs)
        for each in derivations:
            for _ in "".join(map(str, each.children)) if each.data == "stars" else [each]:
                type_ = Pointer(type_)
        return type_

    def declare(self, parts: list[Any], *, is_volatile: bool) -> None:
        """Those of a declaration. A function's parameters are declared too, for its body."""
        is_typedef = isinstance(parts[0], Token)
        words, *declarators = parts[is_typedef:]
        for declarator in declarators:
            stars, name, *suffixes = declarator.children
            names = self.typedefs if is_typedef else self.variables
            names[str(name)] = self.type_of(words, stars, *suffixes)
            (self.volatile.add if is_volatile else self.volatile.discard)(str(name))
            for parameter in declarator.find_data("parameter"):
                if len(parameter.children) > 2:
                    own, *rest = parameter.children
                    self.declare([own, Tree("declarator", rest)], is_volatile=is_volatile)
