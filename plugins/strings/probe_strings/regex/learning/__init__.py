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

from probe_core.plugin import (
    BOOL,
    Context,
    Function,
    Grammar,
    Hole,
    Literal,
    Production,
    Term,
    evaluate,
)
from probe_strings.regex.languages import any_character, between, exactly
from probe_strings.regex.learning.examples import Examples, examples_of, stated_in
from probe_strings.regex.learning.pieces import Pieces
from probe_strings.regex.learning.sequences import Allowance, Sequences
from probe_strings.regex.learning.writing import Regex, Writer, constant
from probe_strings.regex.sort import RANGES, REGLAN
from probe_strings.regex.syntax import strings_in
from probe_strings.sort import STRING

Steps = Generator[None, None, Regex | None]

_BEAMS = (6, 24)
_FIRST_EXAMPLES, _ROUNDS = 24, 8
_FEW_CHARACTERS = 4
"""Strings with no more are no format: their expression is likely to be small and nested."""
_SECONDS_FOR_ONE, _SECONDS_FOR_UNION, _SECONDS_FOR_NESTED = 1.5, 0.8, 0.6


def search(context: Context) -> Iterator[object]:
    function, *others = context.problem.functions
    sorts = [parameter.sort for parameter in function.parameters]
    assert function.grammar
    if others or (sorts, function.sort) not in (([], REGLAN), ([STRING], BOOL)):
        yield from _with_stated_words(context)
        return
    writer, examples = Writer(function.grammar), examples_of(context.problem)
    with suppress(OverflowError):
        if examples and examples.accept:
            found = [(yield from _learned(context, writer, examples))]
        else:
            found = [writer.respelled(each) for each in stated_in(context.problem)]
        for term in (each.term for each in found if each and each.term):
            yield context.apply("str.in_re", *function.parameters, term) if sorts else term


def _with_stated_words(context: Context) -> Iterator[object]:
    """A default grammar has the constraints' literals, but not the strings within those."""
    problem = context.problem
    words = [Literal(text, STRING) for each in stated_in(problem) for text in strings_in(each.text)]
    functions = tuple(_widened(function, words) for function in problem.functions)
    if functions != problem.functions:
        yield (yield from context.solve(evolve(problem, functions=functions)))


def _widened(function: Function, words: Sequence[Term]) -> Function:
    if not (function.has_default_grammar and function.sort == STRING and function.grammar):
        return function
    productions = (*function.grammar.productions, *(Production(STRING.name, w) for w in words))
    grammar = evolve(function.grammar, productions=tuple(dict.fromkeys(productions)))
    return evolve(function, grammar=grammar)


def _learned(context: Context, writer: Writer, examples: Examples) -> Steps:
    """A grammar of the user's is left to the other strategies if nothing flat fits."""
    is_format = len(set("".join(examples.accept))) > _FEW_CHARACTERS
    attempts = [_flat(context, writer, examples, _BEAMS if is_format else _BEAMS[:1])]
    if writer.is_free:
        attempts.insert(is_format, _nested(context, examples))
    for attempt in attempts:
        if found := (yield from attempt):
            return found
    return writer.listed(examples.accept) if writer.is_free else None


def _flat(context: Context, writer: Writer, examples: Examples, beams: Sequence[int]) -> Steps:
    allowance = Allowance(_SECONDS_FOR_ONE, context.spend)
    for beam in beams:
        if found := _sequence(allowance, writer, examples, beam):
            return found
        yield None
    shapes, allowance = defaultdict(list), Allowance(_SECONDS_FOR_UNION, context.spend)
    for text in examples.accept:
        shapes[re.sub("[0-9]+", "0", re.sub("[A-Za-z]+", "a", text))].append(text)
    if not 1 < len(shapes) < len(examples.accept):
        return None
    parts = []
    for texts in shapes.values():
        part = _sequence(allowance, writer, Examples(texts, examples.reject), _BEAMS[0])
        parts.append(part or writer.listed(texts))
        yield None
    return writer.joined("re.union", parts)


def _sequence(allowance: Allowance, writer: Writer, examples: Examples, beam: int) -> Regex | None:
    """From some of the examples, and then with those that it gets wrong."""
    accept, reject = (list(texts[:: len(texts) // _FIRST_EXAMPLES + 1]) for texts in examples)
    for _ in range(_ROUNDS if allowance.left > 0 else 0):
        sequences = Sequences(Pieces(writer, accept), allowance)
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


def _nested(context: Context, examples: Examples) -> Steps:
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
