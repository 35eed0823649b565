"""Filling templates, with the parentheses that a careful writer would use and no others."""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate

from attrs import frozen

_HOLE = re.compile(r"\{(\d+)\}")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_SEPARATORS = (",", ";", ":", *_OPENING)
_POSTFIX = (".", "[", "(")


@frozen
class Code:
    """An expression, with the loosest operators that stand outside all its brackets."""

    text: str
    loosest: frozenset[str] = frozenset()


class Syntax:
    """A language's expressions, as far as precedence goes.

    `levels` go from loose to tight, each a list of operators between blanks.
    A prefix operator is followed by `_`. `special` is a pattern for strings and comments.
    """

    def __init__(
        self,
        levels: Sequence[str],
        special: str,
        *,
        rightwards: str = "",
        unchained: str = "",
        unclear: str = "",
        casts: str = "",
    ) -> None:
        self._level = {name: n for n, names in enumerate(levels) for name in names.split()}
        self._rightwards = rightwards.split()
        self._unchained = unchained.split()
        self._unclear = unclear.split()  # few readers know where these rank, and compilers warn
        self._cast = re.compile(casts or "(?!)")
        signs = sorted((name.rstrip("_") for name in self._level), key=len, reverse=True)
        symbols = "|".join(re.escape(sign) for sign in signs if not sign.isalpha())
        self._token = re.compile(
            rf"{special}|{self._cast.pattern}|\{{\d+\}}|\d[\w']*|\w+|{symbols}|\s+|.", re.DOTALL
        )

    def holes(self, template: str) -> list[int]:
        """The argument in each hole, repeats included."""
        return [int(hole[1]) for hole in map(_HOLE.fullmatch, self.split(template)) if hole]

    def depth(self, code: str) -> int:
        steps = ((token in _OPENING) - (token in _CLOSING) for token in self.split(code))
        return max(accumulate(steps, initial=0))

    def names(self, code: str) -> list[str]:
        tokens = self.split(code)
        return list(dict.fromkeys(t for i, t in enumerate(tokens) if _is_name(tokens, i)))

    def rename(self, code: str, names: Mapping[str, str]) -> str:
        tokens = self.split(code)
        return "".join(names.get(t, t) if _is_name(tokens, i) else t for i, t in enumerate(tokens))

    def fill(self, template: str, arguments: Sequence[Code], associative: bool = False) -> Code:
        if hole := _HOLE.fullmatch(template):
            return arguments[int(hole[1])]
        tokens = self.split(template)
        places = [i for i, token in enumerate(tokens) if not token.isspace()]
        roles = self._roles([tokens[i] for i in places])
        outside, depth = [], 0
        for place, left, role, right in zip(places, [",", *roles], roles, [*roles[1:], ","]):
            depth += (role in _OPENING) - (role in _CLOSING)
            if role in self._level and not depth:
                outside.append(role)
            elif hole := _HOLE.fullmatch(role):
                code = arguments[int(hole[1])]
                wrap = self._wraps(left, code, right, associative)
                tokens[place] = f"({code.text})" if wrap else code.text
        lowest = min(map(self._level.__getitem__, outside), default=0)
        return Code("".join(tokens), frozenset(o for o in outside if self._level[o] == lowest))

    def split(self, code: str) -> list[str]:
        return [match[0] for match in self._token.finditer(code)]

    def _roles(self, tokens: Sequence[str]) -> list[str]:
        """The tokens, with prefix operators told from binary ones."""
        roles = [","]
        for token in tokens:
            starts = roles[-1] in self._level or roles[-1] in _SEPARATORS
            if self._cast.fullmatch(token):
                token = "cast"
            roles.append(f"{token}_" if starts and f"{token}_" in self._level else token)
        return roles[1:]

    def _wraps(self, left: str, code: Code, right: str, associative: bool) -> bool:
        if right in _POSTFIX:
            return bool(code.loosest) or code.text.isdigit()
        for inner in code.loosest:
            regroups = associative and code.loosest == {left}
            if self._captures(left, inner, left in self._rightwards or regroups):
                return True
            if self._captures(right, inner, right not in self._rightwards):
                return True
        return False

    def _captures(self, outer: str, inner: str, tie_is_safe: bool) -> bool:
        """Whether the neighbouring operator would take, or seem to take, part of the operand."""
        if outer not in self._level:
            return False
        gap = self._level[inner] - self._level[outer]
        if gap < 0 or (gap == 0 and (not tie_is_safe or outer in self._unchained)):
            return True
        if inner.endswith("_") or outer in self._rightwards:
            return inner == "!_" and outer in self._unchained
        comparison_in_logic = inner in self._unchained and outer in ("or", "||")
        unclear = outer in self._unclear or inner in self._unclear
        return unclear and inner != outer and not comparison_in_logic


def _is_name(tokens: Sequence[str], index: int) -> bool:
    return tokens[index].isidentifier() and (index == 0 or tokens[index - 1] != ".")
