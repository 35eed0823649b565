r"""The regular expressions that Python's `re` matches in linear time, and the check for them.

RE2 would take any expression, but exported code has only the standard library. So a pattern is a
sequence of characters, classes, `\b`, `^`, `$` and flat `(?:...)` groups, with the usual counts and
at most one capturing group. Two rules keep it linear:

1. Nothing that is optional or repeated may begin as what follows it does. So backtracking finds no
   second way to go on, and an attempt costs only as much as the text that it reads.
2. A repetition after which the attempt may still fail needs a *fence* before it: something that it
   cannot take itself, as `<` is in `<[^<>]+>`. An attempt that reads a run of such characters has
   then begun outside it, and few can. `<[^>]+>` would read `<<<<` again from every `<`.

A pattern that opens with an unfenced repetition, as `[A-Z]+\d` does, is given a fence: it does not
match from the middle of a run. That shows only where the run began in the match before.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

_LONGEST = 200

_ESCAPED = r"\\[!-/:-@\[-`{-~nt]"
_MEMBER = rf"(?!&&|~~|\|\|)(?:\\[dws]|{_ESCAPED}|[^][\\-](?:-[^][\\-])?)"
_CHARACTER = rf"\[\^?+(?:{_MEMBER})++-?\]|\\[dwsDWS]|{_ESCAPED}|[^][\\(){{}}|?*+^$]"
_COUNT = r"[?*+]|\{[0-9]{1,2}(?:,[0-9]{0,2})?\}"
_TOKEN = rf"(\\b|[$^]|\((?:\?:)?)|({_CHARACTER}|\))({_COUNT})?"

_OUTLINE = r"(?:[x^]|<x+[)>])*(?:\((?:[x^]|<x+[)>])+\)(?:[x^]|<x+[)>])*)?"
"""How groups may nest, in the letters of `_outlined`."""

_FENCES = {r"\b": r"\W", "^": "(?!)"}
"""What each anchor fences off, as if it were such a character."""

_UNNAMED = "\U0001d7ce\U0001d400\U0001f600"
"""A digit, a letter and a symbol that no pattern can name. They stand for all the others."""


class Token(NamedTuple):
    text: str
    times: str


class _Item(NamedTuple):
    """One character or class, an anchor, or a group; and how often it is taken."""

    place: int
    """Among the tokens."""
    text: str
    least: int = 1
    most: float = 1
    body: Sequence["_Item"] = ()

    @property
    def is_anchor(self) -> bool:
        return self.text in (r"\b", "^", "$")


class Pattern(NamedTuple):
    tokens: Sequence[Token]
    regex: re.Pattern[str]
    is_guarded: bool
    """Whether it was given a fence."""


@lru_cache(maxsize=1024)
def compiled(pattern: str) -> Pattern:
    """Raises ValueError, with the cause, for a pattern outside the language."""
    tokens = _tokens(pattern)
    items = _items(tokens)
    parts = [r"\Z" if text == "$" else text + count for text, count in tokens]
    try:
        re.compile("".join(parts))
    except re.error as error:
        raise ValueError(f"the pattern is no regular expression: {error}") from None
    fences = []
    if run := _opening_run(items):
        parts[run.place] = f"(?<!{run.text}){parts[run.place]}"
        fences.append(f"(?!{run.text})(?s:.)")
    _check(items, fences, following=[], may_fail=False)
    return Pattern(tokens, re.compile("".join(parts)), bool(run))


def _tokens(pattern: str) -> list[Token]:
    if len(pattern) > _LONGEST or max(pattern, default="") > "\uffff":
        raise ValueError(f"a pattern has at most {_LONGEST} characters, all of the basic plane")
    tokens = [Token(bare or text, count) for bare, text, count in re.findall(_TOKEN, pattern)]
    if "".join(text + count for text, count in tokens) != pattern:
        raise ValueError("a pattern has only characters, classes, counts, anchors and groups")
    return tokens


def _items(tokens: Sequence[Token]) -> list[_Item]:
    """The capturing group makes no difference to what is matched, and is left out."""
    if not re.fullmatch(_OUTLINE, "".join(map(_outlined, tokens))):
        raise ValueError("a pattern has one capturing group at most, and no groups in the others")
    items: list[_Item] = []
    start, captured = None, 0
    for place, (text, count) in enumerate(tokens):
        if text == "(?:":
            start = len(items)
        elif text == ")" and start is not None:
            body = _not_empty(items[start:])
            characters = f"(?:{'|'.join(item.text for item in body)})"
            items[start:], start = [_Item(place, characters, *_bounds(count), body)], None
        elif text == "(":
            captured = len(items)
        elif text == ")":
            _not_empty(items[captured:])
        else:
            items.append(_Item(place, text, *_bounds(count)))
    return _not_empty(items)


def _not_empty(items: list[_Item]) -> list[_Item]:
    if all(item.is_anchor or not item.least for item in items):
        raise ValueError("the pattern, or a group of it, matches the empty text")
    return items


def _outlined(token: Token) -> str:
    kinds = {"(": "(", "(?:": "<", ")": ">" if token.times else ")", r"\b": "^", "^": "^", "$": "^"}
    return kinds.get(token.text, "x")


def _bounds(count: str) -> tuple[int, float]:
    spelt = {"": "1", "?": "0,1", "*": "0,", "+": "1,"}.get(count, count[1:-1])
    numbers = spelt.split(",")
    return int(numbers[0]), int(numbers[-1]) if numbers[-1] else inf


def _opening_run(items: Sequence[_Item]) -> _Item | None:
    """The first thing that the pattern requires, if that is a run which needs a fence."""
    first, *later = (item for item in items if item.least)
    if first.most < inf or first.body:
        return None
    return first if later else None


def _check(
    items: Sequence[_Item], fences: Sequence[str], following: Sequence[str], may_fail: bool
) -> None:
    """The items come after the `fences`. What follows them begins so, and `may_fail`."""
    for at, item in enumerate(items):
        rest = items[at + 1 :]
        after = list(_beginnings(rest, following))
        fails_later = may_fail or any(each.least for each in rest)
        own = list(_beginnings(item.body, [])) if item.body else [item.text]
        if item.least < item.most and any(_overlap(a, b) for a in own for b in after):
            raise ValueError(f"in the pattern, {own[0]} may also begin what follows it")
        if item.most == inf and fails_later and all(_overlap(f, item.text) for f in fences):
            raise ValueError(f"in the pattern, {own[0]} could read the same text again and again")
        if item.body:
            again = own if item.most > 1 else []
            _check(item.body, fences, [*after, *again], fails_later or item.least > 1)
        elif item.least and item.text != "$":
            fences = [*fences, _FENCES.get(item.text, item.text)]


def _beginnings(items: Sequence[_Item], following: Sequence[str]) -> Iterator[str]:
    """The classes that the first character may be of."""
    for item in (item for item in items if not item.is_anchor):
        yield from _beginnings(item.body, []) if item.body else [item.text]
        if item.least:
            return
    yield from following


@lru_cache(maxsize=4096)
def _overlap(one: str, other: str) -> bool:
    """Whether some character is of both classes. Only those that they name are special."""
    ranges = re.findall(r"(?s)(?=(.)-(.))", one + other)
    named = (chr(code) for low, high in ranges for code in range(ord(low), ord(high)))
    characters = "".join([one, other, _blanks(), _UNNAMED, *named])
    return re.search(f"(?={one}){other}", characters) is not None


@lru_cache(maxsize=1)
def _blanks() -> str:
    return "".join(filter(str.isspace, map(chr, range(0x3001))))
