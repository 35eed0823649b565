"""Datatypes in Python: a dataclass for each constructor, or an `Enum`, or a tuple."""

import builtins
import keyword
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import get_origin

from probe_core.plugin import Apply, Case, Rendering, Sort, Template, Term
from probe_datatypes.cases import cases_of
from probe_datatypes.operators import (
    constructed_by,
    selected_by,
    tested_by,
    tester_name,
    updater_name,
)
from probe_datatypes.sorts import Constructor, Datatype, words_in
from probe_datatypes.syntax import Declaration
from probe_datatypes.variants import Variant

_IMPORTS = {
    "dataclass": "from dataclasses import dataclass",
    "replace": "from dataclasses import replace",
    "Enum": "from enum import Enum",
}


def of_tuples() -> Rendering:
    def update(node: Apply) -> str:
        (at,) = node.operator.indices
        return f"(*{{0}}[:{at}], {{1}}, *{{0}}[{at + 1}:])"

    operators: dict[str, str | Callable[[Apply], str]] = {
        "tuple": lambda node: f"({_holes(len(node.arguments))}{',' * (len(node.arguments) == 1)})",
        "tuple.unit": "()",
        "tuple.select": lambda node: f"{{0}}[{node.operator.indices[0]}]",
        "tuple.update": update,
    }
    return Rendering(operators, type="tuple")


def of_variants(variants: Mapping[str, Variant], names: Iterable[str]) -> Rendering:
    """For datatypes that are a user's own classes. `names` are those of their operators."""
    classes = {
        name: own.bare or own.source for name, own in variants.items() if own.bare or own.is_class
    }

    def depth(constructor: Constructor) -> int:
        """A pattern takes a subclass's values too, so that of the subclass must come first."""
        if (kind := classes.get(constructor.name)) is object:
            return -1
        return sum(base in classes.values() for base in kind.__mro__[1:-1]) if kind else 0

    def pattern(constructor: Constructor) -> tuple[Template, Sequence[str]]:
        variant = variants[constructor.name]
        if variant.bare:
            return Template("{0}" if variant.bare is object else f"{variant.name}({{0}})"), [
                "value"
            ]
        return _written(variant, variant.attributes), variant.keywords

    def template(node: Apply) -> str | Template | None:
        if constructor := constructed_by(node):
            variant = variants[constructor.name]
            return "{0}" if variant.bare else _written(variant, variant.keywords)
        if selected := selected_by(node):
            variant = variants[selected[0].name]
            return "{0}" if variant.bare else f"{{0}}.{variant.attributes[selected[1]]}"
        if not (constructor := tested_by(node)):
            return None
        if (variant := variants[constructor.name]).bare:
            return "{0} is not None" if variant.bare is object else f"type({{0}}) is {variant.name}"
        value = _written(variant, ())
        test = f"type({{0}}) is {variant.name}" if variant.is_class else f"{{0}} is {value.text}"
        return Template(test, uses=value.uses)

    return Rendering(dict.fromkeys(names, template), cases=partial(_cases, pattern, depth))


def _written(variant: Variant, keywords: Sequence[str]) -> Template:
    """As an expression or a pattern. It names the fields so, unless their order will do."""
    if variant.source is None:
        return Template("None")
    if not variant.is_class:
        kind = type(variant.source)
        return Template(f"{kind.__name__}.{variant.name}", uses={kind.__name__: kind})
    if getattr(variant.source, "__match_args__", ()) == variant.attributes:
        fields = _holes(len(variant.attributes))
    else:
        fields = ", ".join(f"{keyword}={{{at}}}" for at, keyword in enumerate(keywords))
    return Template(f"{variant.name}({fields})", uses={variant.name: variant.source})


def _cases(
    pattern: Callable[[Constructor], tuple[Template, Sequence[str]]],
    depth: Callable[[Constructor], int],
    conditional: Term,
) -> tuple[Term, list[Case]] | None:
    """The deepest come first. None is `_`, which would take a value of a wrong class too."""
    if not (found := cases_of(conditional)):
        return None
    (subject, cases), written = found, list[tuple[int, Case]]()
    assert isinstance(subject.sort, Datatype)
    left = dict(subject.sort.constructors)
    for constructor, fields, body in cases:
        if constructor:
            text, names = pattern(left.pop(constructor.name))
            written.append((depth(constructor), Case(text, dict(zip(fields, names)), body)))
            continue
        for level, alike in groupby(sorted(left.values(), key=depth), depth):
            others = [pattern(each)[0] for each in alike]
            either = " | ".join(re.sub(r"\(.*", "()", each.text) for each in others)
            uses = {name: kind for each in others for name, kind in each.uses.items()}
            written.append((level, Case(Template(either, uses=uses), {}, body)))
    return subject, [case for _, case in sorted(written, key=lambda pair: -pair[0])]


class Classes:
    """For the datatypes that one command declares, each given at some arguments."""

    def __init__(self, datatypes: Sequence[Datatype]) -> None:
        self._helpers, self._taken = dict(_IMPORTS), {*_IMPORTS, *vars(builtins)}
        self._types = {_head(each): self._claim(_camel(_head(each))) for each in datatypes}
        self._templates: dict[tuple[str, str], str] = {}
        """By a datatype's name and an operator's."""
        for datatype in datatypes:
            declaration = datatype.family.declaration
            is_enum = not any(each.sorts for each in declaration.alternatives)
            pairs = self._enum(declaration) if is_enum else self._dataclasses(datatype)
            self._templates |= {(declaration.name, name): text for name, text in pairs}

    def rendering(self) -> Rendering:
        operators = dict.fromkeys((name for _, name in self._templates), self._template)
        return Rendering(
            operators,
            type=lambda sort: self._types[_head(sort)],
            helpers=self._helpers,
            cases=partial(_cases, self._pattern, lambda _: 0),
        )

    def _pattern(self, constructor: Constructor) -> tuple[Template, Sequence[str]]:
        text = self._templates[_head(constructor.datatype), constructor.name]
        return Template(text), [name.lower() for name in _identifiers(constructor.selectors)]

    def _template(self, node: Apply) -> str:
        sort = node.sort if node.operator.constructor else node.arguments[0].sort
        return self._templates[_head(sort), node.operator.declared_as]

    def _enum(self, declaration: Declaration) -> Iterator[tuple[str, str]]:
        own, names = self._types[declaration.name], [a.name for a in declaration.alternatives]
        members = _identifiers(name.upper() for name in names)
        lines = [f"    {member} = {at}" for at, member in enumerate(members)]
        self._helpers[own] = "\n".join([f"class {own}(Enum):", *lines])
        for name, member in zip(names, members):
            yield name, f"{own}.{member}"
            yield tester_name(name), f"{{0}} is {own}.{member}"

    def _dataclasses(self, datatype: Datatype) -> Iterator[tuple[str, str]]:
        head, parameters, alternatives = datatype.family.declaration
        classes = []
        for name, selectors, written in alternatives:
            own = self._types[head] if datatype.record else self._claim(_camel(name))
            fields, sorts = _identifiers(selectors), datatype.constructors[name].sorts
            are_generic = (not set(parameters).isdisjoint(words_in(each)) for each in written)
            lines = map("    {}: {}".format, fields, map(self._annotation, sorts, are_generic))
            body = "\n".join(lines) or "    pass"
            self._helpers[own] = f"@dataclass(frozen=True)\nclass {own}:\n{body}"
            classes.append(own)
            yield name, f"{own}({_holes(len(fields))})"
            yield tester_name(name), f"isinstance({{0}}, {own})"
            for selector, field in zip(selectors, fields):
                otherwise = "" if datatype.record else f" if isinstance({{0}}, {own}) else {{0}}"
                yield selector, f"{{0}}.{field}"
                yield updater_name(selector), f"replace({{0}}, {field}={{1}}){otherwise}"
        if not datatype.record:
            self._helpers[self._types[head]] = f"{self._types[head]} = {' | '.join(classes)}"

    def _annotation(self, sort: Sort, is_generic: bool) -> str:
        if isinstance(sort, Datatype) and not sort.family.is_tuple:
            return f'"{self._types.get(_head(sort), _camel(_head(sort)))}"'
        kind = tuple if isinstance(sort, Datatype) else get_origin(sort.type) or sort.type
        is_plain = kind in (bool, int, str, tuple) and not is_generic
        return kind.__name__ if is_plain else "object"

    def _claim(self, name: str) -> str:
        self._taken.add(own := _free(name, self._taken))
        return own


def _head(sort: Sort) -> str:
    assert isinstance(sort, Datatype)
    return sort.family.declaration.name


def _holes(count: int) -> str:
    return ", ".join(f"{{{at}}}" for at in range(count))


def _camel(name: str) -> str:
    words = re.findall("[A-Za-z0-9]+", name)
    joined = "".join(word[0].upper() + word[1:] for word in words)
    return joined if joined[:1].isalpha() else f"Data{joined}"


def _identifiers(names: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    for name in names:
        word = "_".join(re.findall("[A-Za-z0-9]+", name))
        found[_free(word if word[:1].isalpha() else f"x{word}", found)] = None
    return list(found)


def _free(name: str, taken: Container[str]) -> str:
    while name in taken or keyword.iskeyword(name):
        name += "_"
    return name
