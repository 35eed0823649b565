"""Which computed cells make sense: they are shaped like the examples, and cut no word."""

import re
from collections.abc import Sequence

from probe_core.plugin import Plausibility
from probe_strings.inverses import occurrences

_REPEATED = re.compile(r"(?<=a)a+|(?<=A)A+|(?<=0)0+")
_MAY_HAVE_JOINTS = re.compile(r"[\W_]{2}")


class _Kinds(dict[int, str]):
    """For `str.translate`: each letter and digit becomes the first of its kind."""

    def __missing__(self, code: int) -> str:
        letter = chr(code)
        kind = "0" if letter.isdigit() else "A" if letter.isupper() else "a"
        return self.setdefault(code, kind if letter.isalnum() else letter)


class TextPlausibility(Plausibility):
    def __init__(self, examples: Sequence[str]) -> None:
        self._kinds = _Kinds()
        self._joints = {j for shape in set(map(self.shape, examples)) for j in _joints(shape)}

    def shape(self, text: str) -> str:
        """The shape of "Ann Lee, 1984" is "Aa Aa, 0"."""
        return _REPEATED.sub("", text.translate(self._kinds))

    def is_broken(self, text: str, inputs: Sequence[object]) -> bool:
        """Empty, or with marks that touch as if a part were missing: "ann.@example.com".

        A mark that an input has at its own edge, as "Prof." does, may touch anything.
        """
        if not _MAY_HAVE_JOINTS.search(f"\0{text}\0"):  # as most have not
            return False
        if not (strange := set(_joints(self.shape(text))) - self._joints):
            return not text
        cells = [cell.strip() for cell in inputs if isinstance(cell, str)]
        return not text or any(
            not any(joint in c or c.endswith(joint[0]) or c.startswith(joint[1]) for c in cells)
            for joint in strange
        )

    def is_fragment(self, value: object, inputs: Sequence[object]) -> bool:
        """Whether the value is text from the inputs that begins or ends inside a word or number."""
        if not isinstance(value, str) or not value:
            return False
        part, text = value.lower(), "\0".join(c for c in inputs if isinstance(c, str)).lower()
        return part in text and all(
            _inside(text, at) or _inside(text, at + len(part)) for at in occurrences(text, part)
        )


def _inside(text: str, place: int) -> bool:
    pair = text[max(place - 1, 0) : place + 1]
    return len(pair) == 2 and (pair.isalpha() or pair.isdigit())


def _joints(shape: str) -> list[str]:
    """The pairs of marks that touch, counting the two ends as marks."""
    return re.findall(r"(?=([^aA0]{2}))", f"\0{shape}\0")
