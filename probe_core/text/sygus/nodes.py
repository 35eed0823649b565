"""S-expressions that know their place in the file."""

from collections.abc import Iterator
from typing import TypeAlias

from probe_core.problem.sorts import Expression


class Token:
    """What lark asks of a token. Lines and columns are worked out only for a message."""

    __slots__ = ()
    start_pos = end_pos = line = end_line = column = end_column = None


class Atom(str, Token):
    """A symbol, keyword or literal, as the file spells it."""

    __slots__ = ("name", "offset")
    type = "ATOM"
    offset: int
    name: str | None
    """The name that a symbol spells, without its bars. None for a keyword or a literal."""


class Group(tuple["Node", ...]):
    """A parenthesised list."""

    name = None
    offset: int
    depth: int
    head: str | None
    """The atom that it begins with."""


Node: TypeAlias = Atom | Group


def grouped(items: list[Node], offset: int) -> Group:
    group = Group(items)
    group.offset = offset
    group.depth = 1 + max([item.depth for item in group if type(item) is Group] or [0])
    group.head = str(group[0]) if group and type(group[0]) is Atom else None
    return group


class Fault(Exception):
    """A mistake at a node or an offset. `reading` gives it a file, a line and a column."""

    def __init__(self, place: Node | int, cause: str) -> None:
        super().__init__(cause)
        self.offset = place if isinstance(place, int) else place.offset


def plain(node: Node) -> Expression:
    """The node as plugins see it."""
    if isinstance(node, Atom):
        return str(node)
    if node.depth < 100:
        return tuple(map(plain, node))
    done: dict[int, Expression] = {}
    for part in reversed(list(walk(node))):
        done[id(part)] = str(part) if isinstance(part, Atom) else tuple(done[id(p)] for p in part)
    return done[id(node)]


def walk(node: Node) -> Iterator[Node]:
    """The node and all inside it, in the file's order."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, Group):
            pending += reversed(node)


def excerpt(node: Node, levels: int = 3) -> str:
    """The node, short enough for a message."""
    if isinstance(node, Atom):
        return str(node) if len(node) <= 60 else node[:57] + "..."
    parts = [excerpt(part, levels - 1) for part in node[:4]] if levels else []
    return "(" + " ".join(parts + ["..."] * (len(parts) < len(node))) + ")"
