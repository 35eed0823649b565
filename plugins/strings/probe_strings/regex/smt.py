"""Regular expressions as Z3 knows them."""

from collections.abc import Callable
from typing import Any

from probe_core.plugin import SmtSort, z3
from probe_strings.regex.languages import Language
from probe_strings.regex.syntax import FORMS, interpret, language_of
from probe_strings.sort import STRING, quoted


def _sort() -> Any:
    return z3.ReSort(z3.StringSort())


def _loop(least: int, most: int, a: Any) -> Any:
    """To Z3, an upper bound of 0 means that there is none."""
    if least > most:
        return z3.Empty(_sort())
    return z3.Loop(a, least, most) if most else z3.Re("")


def _string(text: Any) -> Any:
    assert STRING.smt
    return STRING.smt.encode(text) if isinstance(text, str) else text


TRANSLATIONS: dict[str, Callable[..., Any]] = {
    "re.none": lambda: z3.Empty(_sort()),
    "re.all": lambda: z3.Full(_sort()),
    "re.allchar": lambda: z3.AllChar(_sort()),
    "str.to_re": lambda text: z3.Re(_string(text)),
    "re.range": lambda first, last: z3.Range(_string(first), _string(last)),
    "re.++": lambda a, b: z3.Concat(a, b),
    "re.union": lambda a, b: z3.Union(a, b),
    "re.inter": lambda a, b: z3.Intersect(a, b),
    "re.diff": lambda a, b: z3.Diff(a, b),
    "re.comp": lambda a: z3.Complement(a),
    "re.*": lambda a: z3.Star(a),
    "re.+": lambda a: z3.Plus(a),
    "re.opt": lambda a: z3.Option(a),
    "re.loop": _loop,
    "re.^": lambda count, a: _loop(count, count, a),
}


def replacement(text: Any, pattern: Any, new: Any, *, each: bool) -> Any:
    """By recursion on the text and the length of a match, since Z3 does not interpret its own."""
    string, least = z3.StringSort(), z3.IntVal(int(each))
    s, r, t, n = arguments = [z3.FreshConst(x) for x in (string, _sort(), string, z3.IntSort())]
    name = str(z3.FreshConst(string, "replace_re"))
    function = z3.RecFunction(name, *(argument.sort() for argument in arguments), string)
    rest, tail = (z3.SubString(s, at, z3.Length(s)) for at in (n, 1))
    matched = z3.Concat(t, function(rest, r, t, least) if each else rest)
    passed = z3.If(s == "", s, z3.Concat(z3.SubString(s, 0, 1), function(tail, r, t, least)))
    tried = z3.If(z3.InRe(z3.SubString(s, 0, n), r), matched, function(s, r, t, n + 1))
    z3.RecAddDefinition(function, arguments, z3.If(n > z3.Length(s), passed, tried))
    return function(text, pattern, new, least)


def _text(value: Any) -> str:
    assert STRING.smt
    if z3.is_string(value):
        return quoted(STRING.smt.decode(value))
    name, indices = value.decl().name(), value.decl().params()
    parts = " ".join(map(_text, value.children()))
    if name == "re.loop" and len(indices) == 1:
        return f"(re.++ ((_ re.^ {indices[0]}) {parts}) (re.* {parts}))"
    if name not in FORMS:
        raise z3.Z3Exception(f"{name} is no part of a constant regular expression")
    head = f"(_ {name} {' '.join(map(str, indices))})" if indices else name
    return f"({head} {parts})" if parts else head


def _decode(value: Any) -> Language:
    try:
        return language_of(_text(value))
    except OverflowError as error:
        raise z3.Z3Exception(str(error)) from None


SMT = SmtSort(_sort, lambda language: interpret(language.text, TRANSLATIONS), _decode)
