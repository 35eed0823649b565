"""Values to try, and smaller ones. Both go through literals, which every sort has."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from enum import Enum
from functools import cache
from itertools import islice, product
from random import Random
from typing import Any, TypeAlias, get_args, get_type_hints
from zlib import crc32

from attrs import field, frozen

from probe_core.domains.declaration import Declaration
from probe_core.domains.domain import Domain
from probe_core.domains.literals import literal_head, spelled
from probe_core.domains.registry import Registry
from probe_core.plugin import INT
from probe_core.problem.sorts import UNDEFINED, Expression, Sort, Value, python_class
from probe_core.problem.terms import Literal, Operator
from probe_core.text.sygus.fragments import read_literal
from probe_core.text.sygus.nodes import Fault, Node, plain
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.syntax import reading
from probe_core.text.sygus.terms import TermReader

Case: TypeAlias = tuple[Value, ...]

_EXTREMES = [
    sign * ((1 << bits) - below)
    for bits in (31, 32, 53, 61, 62, 63, 64)
    for below in (0, 1)
    for sign in (1, -1)
]
_TRIED = 12
"""Of the ways to shorten a literal that is made of others, which are slow to read."""

_ATOMS: dict[Any, list[Expression]] = {
    int: [str(n) for n in (*range(-3, 13), *range(-3, 13), *range(32), 59, 60, 255, 1999, 2024)],
    bool: ["true", "false"],
    str: ['""', '"a"', '"A"', '"ab"', '"b a"', '"1"', '"a,b"', '"\\u{e9}"""'],
}


class NoValues(Exception):
    """The kit cannot make up values of a sort."""


@frozen
class _RandomFunction:
    seed: int
    results: Sequence[Value] = field(repr=False, eq=False)

    def __call__(self, *arguments: Value) -> Value:
        return self.results[crc32(repr((self.seed, arguments)).encode()) % len(self.results)]

    def __deepcopy__(self, memo: object) -> "_RandomFunction":
        return self


class Values:
    """For each sort: its samples, or else guessed literals and what operators make of them."""

    def __init__(
        self,
        domain: Domain,
        plugins: Registry,
        instances: Mapping[Declaration[..., Any], Sequence[Operator]],
        count: int,
    ) -> None:
        self._plugins, self._count = plugins, count
        self._random, self._scope = Random(0), Scope(plugins)
        self._pools: dict[Sort, list[Value]] = {}
        self._read: dict[str, tuple[Sort, Value] | None] = {}
        self.cases = cache(self._cases)
        operators = [operator for group in instances.values() for operator in group]
        self._sampled = [
            (operator.arguments, declaration.sample(self._random))
            for declaration, group in instances.items()
            if declaration.sample
            for operator in [*group] * count
        ]
        for sort, guesses in _guessed(domain, plugins, 10 * count).items():
            self._add(sort, guesses)
        for operator in 2 * [o for o in operators if o.sort.sample is None]:
            with suppress(NoValues):
                cases = self._random.choices(self._cases(operator.arguments), k=10)
                results = [operator(*deepcopy(case)) for case in cases]
                self._add(operator.sort, [r for r in results if is_of(operator.sort, r)])

    def pool(self, sort: Sort) -> list[Value]:
        """Smallest first."""
        if sort not in self._pools and sort.signature:
            results = self.pool(sort.signature[-1])
            self._add(
                sort, [_RandomFunction(seed, results) for seed in range(self._count // 8 + 2)]
            )
        if sort not in self._pools and sort.sample:
            self._add(sort, [sort.sample(self._random) for _ in range(self._count)])
            self._add(sort, list(sort.constants(())) if sort.constants else [])
        if not self._pools.get(sort):
            raise NoValues(f"sort {sort}: no values could be made up; give it a `sample`")
        return self._pools[sort]

    def _cases(
        self, sorts: tuple[Sort, ...], extremes: bool = False, undefined: bool = False
    ) -> list[Case]:
        """All choices of the smallest values, and random ones that are often related."""
        pools = [self.pool(sort) for sort in sorts]
        width = int((self._count if len(sorts) < 2 else self._count / 3) ** (1 / (len(sorts) or 1)))
        small = [pool[:width] + [UNDEFINED] * undefined for pool in pools]
        cases: list[Case] = list(product(*small))
        random = Random(1)
        for _ in range(self._count):
            case: list[Value] = []
            for sort, pool in zip(sorts, pools):
                earlier = [value for other, value in zip(sorts, case) if other == sort]
                if earlier and random.random() < 0.2:
                    twin = random.choice(earlier)
                    pool = [twin, *islice(self._parts(sort, twin), 3)]
                elif extremes and sort == INT and random.random() < 0.3:
                    pool = _EXTREMES
                case.append(random.choice(pool))
            cases.append(tuple(case))
        for own, arguments in self._sampled:
            if sorts[-len(own) :] == own:  # a law takes an operator's arguments last
                cases.append((*map(random.choice, pools[: -len(own)]), *arguments))
        return list({tuple(map(repr, case)): case for case in cases}.values())

    def smaller_cases(self, sorts: Sequence[Sort], case: Case) -> list[Case]:
        """The case with a smaller value in one place, or in all that hold the same."""
        found = []
        for i, (sort, value) in enumerate(zip(sorts, case)):
            twins = [s == sort and shown(s, v) == shown(s, value) for s, v in zip(sorts, case)]
            for other in [*self.pool(sort)[:30], *islice(self._parts(sort, value), 100)]:
                if size([sort], [other]) < size([sort], [value]):
                    found.append((*case[:i], other, *case[i + 1 :]))
                    found.append(tuple(other if twin else v for twin, v in zip(twins, case)))
        return found

    def read(self, text: str) -> tuple[Sort, Value] | None:
        """The literal that the text spells in a problem."""
        if text not in self._read:
            with reading(text, "<literal>") as nodes:
                literal = self._literal(nodes[0]) if len(nodes) == 1 else None
            self._read[text] = (literal.sort, literal.value) if literal else None
        return self._read[text]

    def _literal(self, node: Node) -> Literal | None:
        """A plugin's own, or else constructors applied to literals."""
        if literal := self._plugins.literal(plain(node)):
            return literal
        with suppress(Fault):
            term = TermReader(self._scope, is_specifying=True).term(node)
            return term if isinstance(term, Literal) else None
        return None

    def _parts(self, sort: Sort, value: Value) -> Iterator[Value]:
        """The values whose literals are this one's with something taken away."""
        read = self._plugins.each("probe_literal")[self._plugins.owner(sort) or ""]
        with suppress(Exception), reading(sort.show(value), "<literal>") as nodes:
            for expression in islice(_reduced(plain(nodes[0])), _TRIED if sort.parts else None):
                with suppress(Exception):
                    if sort.parts:
                        yield read_literal(spelled(expression), sort, self._plugins)
                    elif (literal := read(expression=expression)) and literal.sort == sort:
                        yield literal.value

    def _add(self, sort: Sort, values: Sequence[Value]) -> None:
        distinct = {(shown(sort, v), repr(v)): v for v in (*self._pools.get(sort, ()), *values)}
        self._pools[sort] = sorted(distinct.values(), key=lambda value: size([sort], [value]))


def is_of(sort: Sort, value: Value) -> bool:
    """Whether the value has the sort's Python type. A bool is not taken for an int."""
    kind = python_class(sort.type)
    fits = isinstance(value, kind) and not (kind is int and isinstance(value, bool))
    return fits and value is not UNDEFINED


def shown(sort: Sort, value: Value) -> str:
    if value is UNDEFINED:
        return "undefined"
    try:
        return str(sort.show(value))
    except Exception:  # the law of literals reports it
        return repr(value)


def size(sorts: Sequence[Sort], case: Sequence[Value]) -> tuple[int, list[str]]:
    """Shorter literals are smaller, and among those of one length the alphabet decides."""
    texts = list(map(shown, sorts, case))
    return sum(map(len, texts)), texts


def _reduced(expression: Expression) -> Iterator[Expression]:
    if not isinstance(expression, str):
        for i, part in enumerate(expression):
            yield from (part, expression[:i] + expression[i + 1 :])
        for i, part in list(enumerate(expression))[1:]:
            yield from ((*expression[:i], less, *expression[i + 1 :]) for less in _reduced(part))
    elif re.fullmatch("[0-9]{1,100}", expression):
        number = int(expression)
        yield from (str(number - (number >> shift)) for shift in range(number.bit_length()))
    else:
        edge = expression.startswith('"')
        for i in range(edge, len(expression) - edge):
            yield expression[:i] + expression[i + 1 :]
            if expression[i] > "0":
                yield expression[:i] + "0" + expression[i + 1 :]


def _guessed(domain: Domain, plugins: Registry, attempts: int) -> dict[Sort, list[Value]]:
    """For sorts with no `sample`: tries `(name part...)`, with parts of the annotated types."""
    random, read = Random(0), plugins.each("probe_literal").get(domain.name)
    found: dict[Sort, list[Value]] = {sort: [] for sort in domain.sorts if sort.sample is None}
    parts = dict(_ATOMS)
    for sort in found:
        if issubclass(kind := python_class(sort.type), Enum):
            found[sort] += kind
            parts[sort.type] = list(kind.__members__)
    shapes = {sort: _part_types(sort) for sort in found}
    for sort in [*found] * attempts:
        kinds = shapes[sort] or [random.choice([int, int, *parts])] * random.randint(0, 5)
        choices = (parts.get(kind) or random.choice([*parts.values()]) for kind in kinds)
        guess = (literal_head(sort.name), *map(random.choice, choices))
        for expression in (guess, guess[-1]):
            with suppress(Exception):
                literal = read and read(expression=expression)
                if literal and literal.sort == sort and len(spelled(expression)) < 80:
                    found[sort].append(literal.value)
                    parts[sort.type] = [*parts.get(sort.type, ()), expression]
    return found


def _part_types(sort: Sort) -> list[Any]:
    kind = python_class(sort.type)
    if kind is tuple and Ellipsis not in get_args(sort.type):
        return list(get_args(sort.type))
    try:
        hints = get_type_hints(kind)
    except NameError:
        hints = {}
    return [hints.get(name) for name in getattr(kind, "__match_args__", ())]
