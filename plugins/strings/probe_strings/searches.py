"""The traits of a step that looks for a constant: a separator, a label, or a text to replace.

As in `likeness`, a row must have those that all the examples share.
"""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

Traits = Iterator[Hashable]

_LETTER, _DIGIT, _MARK = map(re.compile, (r"[^\W\d_]", r"\d", r"[\W_]"))

_DROPPED_WORD = {"text.after": 0, "text.after_last": 0, "text.before_last": -1}
"""The place of the word that each takes off."""


def kinds(name: str, wanted: str, texts: Sequence[str]) -> Iterator[Callable[..., Traits]]:
    """`texts` are those that it searches in the examples."""
    is_any_number = name == "str.replace_all" and len({text.count(wanted) for text in texts}) > 1
    if is_any_number and not any(map(str.isalnum, wanted)):
        yield partial(_of_replacing, set(_MARK.findall("".join(texts))))
    else:
        yield _of_search
    if len(wanted) > 1 and _LETTER.search(wanted):
        yield _of_label
    # A house number or a title is known only by its place, and a row may have none.
    if name in _DROPPED_WORD and wanted in (" ", ". "):
        if all(_DIGIT.search(text.split(wanted)[_DROPPED_WORD[name]]) for text in texts):
            yield _of_number_dropped
        elif len(texts) > 2:
            yield _of_words_kept


def _of_search(_: object, text: str, wanted: str, *__: object) -> Traits:
    if wanted in text:
        yield "found"


def _of_replacing(known: set[str], _: object, text: str, mark: str, __: str) -> Traits:
    """A mark that may come any number of times may be missing, unless another is in its place."""
    if mark in text or known.issuperset(_MARK.findall(text)):
        yield "no other mark"


def _of_label(_: object, text: str, label: str, *__: object) -> Traits:
    """The `user=` of `superuser=` is not the label that was meant."""
    parts = text.split(label)
    if not any((before[-1:] + label[0]).isalpha() for before in parts[:-1] if before):
        yield "starts a word"
    if not any((label[-1] + after[0]).isalpha() for after in parts[1:] if after):
        yield "ends a word"


def _of_number_dropped(part: str, text: str, _: str) -> Traits:
    if _DIGIT.search(text.replace(part, "", 1)):
        yield "drops a number"


def _of_words_kept(part: str, *_: object) -> Traits:
    if " " in part:
        yield "several words"
