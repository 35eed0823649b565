"""Reading hints: any text, of which only the well-sorted terms and the words are of use."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from probe_core.errors import ProbeError, warn
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function, Problem
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Literal, Operator, Term, Variable, inline
from probe_core.search.hints import Hints
from probe_core.text.decoding import encoding_of
from probe_core.text.files import read_file
from probe_core.text.sygus import lets
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, grouped
from probe_core.text.sygus.scope import Identifier, Scope
from probe_core.text.sygus.terms import Steps, TermReader

_LONGEST = 100_000
"""Characters of one hint that are read."""

_DEEPEST, _LARGEST = 150, 2_000
_MOST_NODES = 3_000
"""In all the terms for one function. Each is looked at several times."""

_TOKEN = re.compile(
    r"""(?<!\S);.*
      | (?P<end> ``` | \n[ \t\r]*\n(?![ \t]) | \Z )
      | (?P<open> \( ) | (?P<close> \) )
      | (?P<literal> "(?:[^"\n]|"")*+" | (?<=[(,\ ])'[^'\n]*+'(?=[,)]) )
      | (?P<word> \|[^|\s]++\| | [^\s()",;`]+ )""",
    re.VERBOSE,
)


def read_hints(given: Iterable[object], problem: Problem) -> dict[str, Hints]:
    """For each function of which they say anything. Each is a path, or else is taken as text."""
    texts = [text for text in map(_text, given) if text is not None]
    nodes = [node for text in texts for node in _nodes(text)]
    found = {
        function.name: _Reader(problem, function).hints(nodes) for function in problem.functions
    }
    if texts and not any(_is_of_use(found[each.name], each) for each in problem.functions):
        warn("no hint has a term or an operator of the grammar; write terms as (f x y) or f(x, y)")
    return {name: hints for name, hints in found.items() if hints.terms or hints.words}


def _is_of_use(hints: Hints, function: Function) -> bool:
    if hints.terms or not function.grammar:
        return bool(hints.terms or hints.words)
    return any(count and each.children for each, count in hints.counts(function.grammar).items())


def _text(hint: object) -> str | None:
    """A hint that cannot be read is no reason not to search."""
    name = os.fspath(hint) if isinstance(hint, os.PathLike) else "a hint"
    if isinstance(hint, str) and os.path.isfile(hint):
        warn(f"the hint {hint!r} is taken as text; for the file, give a Path")
    try:
        content = read_file(name, 4 * _LONGEST) if isinstance(hint, os.PathLike) else hint
    except (ProbeError, ValueError) as error:
        warn(f"{error}; the hint is left out")
        return None
    if isinstance(content, bytes):
        content = content.decode(encoding_of(content), "replace")
    if len(text := str(content).lstrip("\ufeff")) > _LONGEST:
        warn(f"only the first {_LONGEST:,} characters of {name} are read")
    with suppress(ValueError, RecursionError):  # a model's reply may still be in its envelope
        return "\n\n".join(_strings(json.loads(text)))[:_LONGEST] or text[:_LONGEST]
    return text[:_LONGEST]


def _strings(content: object) -> Iterator[str]:
    parts = content.values() if isinstance(content, dict) else content
    if isinstance(parts, str):
        yield parts
    elif isinstance(parts, Iterable):
        yield from (text for part in parts for text in _strings(part))


def _nodes(text: str) -> list[Node]:
    """S-expressions, and calls such as `f(x, y)` as those. A new paragraph closes all."""
    stack: list[list[Node]] = [[]]
    is_call, word_ended = False, -1
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind == "open":
            is_attached = match.start() == word_ended
            is_call = is_attached if len(stack) == 1 else is_call
            stack.append([stack[-1].pop()] if is_call and is_attached else [])
        elif kind in ("close", "end"):
            for _ in stack[1:2] if kind == "close" else stack[1:]:
                items = stack.pop()
                stack[-1].append(grouped(_with_lambdas(items), 0))
        elif kind == "literal" and len(stack) == 1 and match[0].endswith(')"'):
            stack[0] += _nodes(match[0][1:-1])  # prose that quotes a program
        elif kind:
            atom = Atom(match[0])
            is_symbol = kind == "word" and not re.match(r"#|-?\d", atom)
            atom.offset, atom.name = 0, atom.strip("|") if is_symbol else None
            stack[-1].append(atom)
            word_ended = match.end() if is_symbol else -1
    return stack[0]


def _with_lambdas(items: list[Node]) -> list[Node]:
    """Of a call: `lambda u, v: body` becomes one argument."""
    while any(item.name == "lambda" for item in items[1:]):
        start = [item.name for item in items].index("lambda", 1)
        colons = (i for i in range(start, len(items) - 1) if (items[i].name or "").endswith(":"))
        if (end := next(colons, None)) is None:
            break
        last = items[end]
        assert isinstance(last, Atom)
        last.name = last.rstrip(":")
        parts: list[Node] = [items[start], grouped(items[start + 1 : end + 1], 0), items[end + 1]]
        items = [*items[:start], grouped(parts, 0), *items[end + 2 :]]
    return items


class _GrammarScope(Scope):
    """The grammar's own operators and literals come first, since no plugin has plain functions."""

    def __init__(self, problem: Problem, function: Function) -> None:
        super().__init__(problem.plugins, problem.version)
        self.define_operators(problem.definitions)
        grammar = function.grammar
        operators, parts = (grammar.operators(), grammar.parts()) if grammar else ((), ())
        self._own = {(each.name, each.arguments, each.indices): each for each in operators}
        self._names = {each.name for each in operators}
        literals = (part for part in parts if isinstance(part, Literal))
        self._spelled = {_quoted_alike(str(each)): each for each in literals}

    def is_operator(self, name: str | None) -> bool:
        return name in self._names or super().is_operator(name)

    def operator(
        self, node: Node, identifier: Identifier, sorts: tuple[Sort, ...]
    ) -> Operator | None:
        own = (
            None if identifier.sort else self._own.get((identifier.name, sorts, identifier.indices))
        )
        return own or super().operator(node, identifier, sorts)

    def literal(self, node: Node) -> Literal | None:
        if isinstance(node, Atom) and re.fullmatch("0x[0-9a-fA-F]{1,64}", node):
            return self.plugins.literal(str(int(node, 16)))
        own = self._spelled.get(_quoted_alike(node)) if isinstance(node, Atom) else None
        return own or super().literal(node)


def _quoted_alike(text: str) -> str:
    return f'"{text[1:-1]}"' if text.startswith("'") else text


class _Reader(TermReader):
    """Reads what a text has for one function."""

    def __init__(self, problem: Problem, function: Function) -> None:
        super().__init__(_GrammarScope(problem, function))
        self.function = function
        sorts = function.grammar.sorts.values() if function.grammar else ()
        self._lambdas = [sort for sort in sorts if sort.signature]
        self._others = {each.name for each in problem.functions} - {function.name}

    def hints(self, nodes: Sequence[Node]) -> Hints:
        terms, words = [], Counter[str]()
        pending = [(node, self.function.parameters) for node in reversed(nodes)]
        while pending and self.size < _MOST_NODES:
            node, written = pending.pop()
            if isinstance(node, Atom):
                words[node if node.name is None else node.name.rstrip(".:!?") or node] += 1
            elif node.head == "define-fun" and len(node) > 2:
                if node[1].name not in self._others:
                    pending.append((node[-1], self._parameters(node[2])))
            elif term := self._read(node, written):
                terms.append(term)
            else:
                pending += [(part, written) for part in reversed(node)]
        return Hints(tuple(terms), words)

    def _parameters(self, node: Node) -> tuple[Variable, ...]:
        """As a definition names them, if they are otherwise the function's."""
        with suppress(Fault):
            written = self.scope.parameters(node)
            if [p.sort for p in written] == [p.sort for p in self.function.parameters]:
                return written
        return self.function.parameters

    def _read(self, group: Group, written: Sequence[Variable]) -> Term | None:
        if group.depth > _DEEPEST:
            return None
        self.bound = {w.name: p for w, p in zip(written, self.function.parameters)}
        try:
            term = self._run(group)
        except Fault:
            return None
        if term.size > _LARGEST or term.sort.signature:
            return None
        grammar = self.function.grammar
        return lets.restored(term, grammar) if grammar else inline(term)

    def _lambda(self, group: Group) -> Steps:
        """Where the grammar has lambdas, the first of its sorts that suits the body is meant."""
        listed = group[1] if len(group) == 3 and isinstance(group[1], Group) else ()
        names = [
            str((each[0] if isinstance(each, Group) and each else each).name) for each in listed
        ]
        outer = dict(self.bound)
        for sort in (each for each in self._lambdas if len(each.signature) == len(names) + 1):
            own = [Variable(f"|{group.depth} {n}", s) for n, s in zip(names, sort.signature)]
            self.bound = outer | dict(zip(names, own))
            try:
                return abstract(sort, own, self.read(group[-1], sort.signature[-1], "the body"))
            except Fault:
                continue
            finally:
                self.bound = outer
        return (yield from super()._lambda(group))

    def _apply(self, node: Node, identifier: Identifier, parts: list[Term]) -> Term:
        """A literal of the wrong sort is taken at that of another argument, as 3 beside a byte."""
        with suppress(Fault):
            return super()._apply(node, identifier, parts)
        sort = next((p.sort for p in reversed(parts) if not isinstance(p, Literal)), None)
        literal_of = self.scope.plugins.literal_of
        parts = [
            (isinstance(p, Literal) and sort and literal_of(p.value, sort)) or p for p in parts
        ]
        return super()._apply(node, identifier, parts)

    def _unknown(self, node: Node, name: str, kind: str) -> Fault:
        return Fault(node, "")  # nobody reads it, and finding a suggestion takes time
