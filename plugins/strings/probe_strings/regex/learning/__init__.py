"""The strategy `regex`: an expression from strings to accept and reject.

Working back through predicates finds any small expression. This finds the long, flat ones that
formats have: a sequence of pieces, or else a union with a sequence for each shape of string.
"""

import re
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from attrs import evolve

from probe_core.plugin import Context, Function, Grammar, Hole, Literal, Term, evaluate
from probe_strings.regex.languages import any_character, between, exactly
from probe_strings.regex.learning.examples import Examples, examples_of
from probe_strings.regex.learning.pieces import Pieces
from probe_strings.regex.learning.sequences import Sequences
from probe_strings.regex.learning.writing import Regex, Writer, constant
from probe_strings.regex.sort import RANGES, REGLAN
from probe_strings.sort import STRING

_BEAMS = (6, 24)
_FIRST_EXAMPLES, _ROUNDS = 24, 8
_FEW_CHARACTERS = 4
"""Strings with no more are no format: their expression is likely to be small and nested."""
_SECONDS_FOR_NESTED = 1.5


def search(context: Context) -> Iterator[object]:
    examples = examples_of(context)
    if not (examples and examples.accept):
        return
    writer = Writer(function := context.problem.functions[0])
    with suppress(OverflowError):
        found = None
        is_format = len(set("".join(examples.accept))) > _FEW_CHARACTERS
        if writer.is_free and not is_format:
            found = yield from _nested(context, examples)
        found = found or (yield from _flat(context, writer, examples, is_format))
        if writer.is_free and not found:
            found = yield from _nested(context, examples) if is_format else ()
            found = found or writer.listed(examples.accept)
        if found and found.term:
            yield _body(context, function, found.term)


def _body(context: Context, function: Function, regex: Term) -> Term:
    return (
        regex
        if function.sort == REGLAN
        else context.apply("str.in_re", *function.parameters, regex)
    )


def _flat(
    context: Context, writer: Writer, examples: Examples, is_format: bool
) -> Generator[None, None, Regex | None]:
    for beam in _BEAMS[: 1 + is_format]:
        if found := _sequence(context, writer, examples, beam):
            return found
        yield None
    shapes = defaultdict(list)
    for text in examples.accept:
        shapes[re.sub("[0-9]+", "0", re.sub("[A-Za-z]+", "a", text))].append(text)
    if not 1 < len(shapes) < len(examples.accept):
        return None
    parts = []
    for texts in shapes.values():
        part = _sequence(context, writer, Examples(texts, examples.reject), _BEAMS[0])
        parts.append(part or writer.listed(texts))
        yield None
    return writer.joined("re.union", parts)


def _sequence(context: Context, writer: Writer, examples: Examples, beam: int) -> Regex | None:
    """From some of the examples, and then with those that it gets wrong."""
    accept, reject = (list(texts[:: len(texts) // _FIRST_EXAMPLES + 1]) for texts in examples)
    for _ in range(_ROUNDS):
        sequences = Sequences(Pieces(writer, accept), context.spend)
        if (pieces := sequences.best(accept, reject, beam)) is None:
            return None
        found = writer.joined("re.++", list(_with_words(writer, pieces)))
        missed = [text for text in examples.accept if not found.language.fullmatch(text)]
        admitted = [text for text in examples.reject if found.language.fullmatch(text)]
        if not (missed or admitted):
            return found if found.term else None
        accept, reject = accept + missed[:4], reject + admitted[:8]
    return None


def _with_words(writer: Writer, pieces: Sequence[Regex]) -> Iterator[Regex]:
    """Neighbours that are each one string become one, if the grammar has it."""
    for is_word, group in groupby(pieces, lambda each: each.word is not None):
        parts = list(group)
        word = writer.apply("str.to_re", "".join(part.word or "" for part in parts))
        yield from [word] if is_word and word.term else parts


def _nested(context: Context, examples: Examples) -> Generator[None, None, Regex | None]:
    """By the other strategies, in a grammar with only the characters of the examples."""
    characters = sorted(set("".join(examples.accept)))
    leaves = [any_character()]
    if len(characters) > _FEW_CHARACTERS:
        ranges = (between(first, last) for first, last in map(tuple, RANGES))
        leaves += [each for each in ranges if any(map(each.fullmatch, characters))]
        characters = [each for each in characters if not each.isalnum()]
    hole = Hole("R", REGLAN)
    rules: list[Term] = [Literal(each, REGLAN) for each in (*map(exactly, characters), *leaves)]
    rules += [context.apply(name, hole, hole) for name in ("re.++", "re.union")]
    rules += [context.apply(name, hole) for name in ("re.*", "re.opt")]
    function = Function("regex", (), REGLAN, Grammar.of("R", {"R": REGLAN}, {"R": rules}))
    constraints = [
        context.apply("=", test, Literal(truth, test.sort))
        for texts, truth in zip(examples, (True, False))
        for test in (
            context.apply("str.in_re", Literal(t, STRING), function.call(())) for t in texts
        )
    ]
    problem = evolve(context.problem, functions=(function,), constraints=tuple(constraints))
    if found := (yield from context.solve(problem, seconds=_SECONDS_FOR_NESTED)):
        return constant(evaluate(found[function.name], {}))
    return None
