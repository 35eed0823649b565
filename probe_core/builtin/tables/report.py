"""What `probe fill` says of each target: its program, and why cells are still empty."""

from collections.abc import Iterator, Sequence, Sized
from contextlib import suppress
from itertools import chain, islice

from probe_core.builtin.tables.outcome import Filled
from probe_core.builtin.tables.rules import readable
from probe_core.plugin import Apply, ProbeError, Problem, Term, fold, say, shortened

_MOST_KEYS = 5


def lines(filled: Filled, language: str | None, is_by_rule: bool) -> Iterator[str]:
    for target, own in filled.columns.items():
        if len(filled.columns) > 1:
            yield f"column {_quoted(target)}:"
        if own.data is None:
            yield from _failure(own)
        else:
            yield from _program(own, language)
            yield from _summary(own, is_by_rule)


def _program(filled: Filled, language: str | None) -> list[str]:
    """With its doubts, which code has among its comments."""
    if language is not None:
        try:
            return [filled.code(language, note=say)]
        except ProbeError as error:
            say(f"warning: {error}")
    problem = filled.result.problem
    body = _shown(_flat(filled.result.body, problem))
    doubts = (f"doubt: {doubt}" for doubt in filled.result.doubts)
    return [f"{problem.functions[0].name} = {body}", *doubts]


def _flat(term: Term, problem: Problem) -> Term:
    """With `(+ a b c)` for `(+ a (+ b c))`, which is easier to read."""

    def step(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator.facts.associative:
            name = node.operator.name
            parts = (each.arguments if _is_call(each, name) else [each] for each in arguments)
            with suppress(LookupError):
                return problem.plugins.apply(name, *chain(*parts))
        return node.with_arguments(arguments)

    return fold(term, step)


def _is_call(term: Term, name: str) -> bool:
    return isinstance(term, Apply) and term.operator.name == name


def _summary(filled: Filled, is_by_rule: bool) -> Iterator[str]:
    yield f"filled {_counted(filled.values)}"
    if filled.empty:
        count = _counted(filled.empty)
        yield f"left {count} empty, the most useful next example first: {_rows(filled.empty)}"
    unsettled = {
        "equally good programs disagree": filled.disputed,
        "unlike every example": filled.unfamiliar,
        "the cell would look broken": filled.odd,
    }
    doubted = dict.fromkeys(row for rows in unsettled.values() for row in rows)
    if guessed := [row for row in doubted if row in filled.values]:
        yield f"guessed in {_counted(guessed)} that the examples do not settle"
    unsettled["the cell cannot take the value, or an input has none"] = filled.misfits
    explained = {*doubted, *filled.misfits, *chain(*filled.new_keys.values())}
    unsettled["the program gives nothing"] = [row for row in filled.empty if row not in explained]
    yield from (f"  {cause}: {_rows(rows)}" for cause, rows in unsettled.items() if rows)
    for key, rows in islice(filled.new_keys.items(), _MOST_KEYS):
        yield f"  no example has the key {_quoted(key)}: {_rows(rows)}"
    if len(filled.new_keys) > _MOST_KEYS:
        yield f"  nor {len(filled.new_keys) - _MOST_KEYS:,} rarer keys"
    if filled.exceptions and is_by_rule:
        yield f"filled in already, and not as the rule would: {_rows(filled.exceptions)}"
    elif filled.exceptions:
        advice = "check for a slip, or add another like it"
        yield f"unlike the other examples ({advice}): {_rows(filled.exceptions)}"
    if doubt := filled.doubt:
        choices = " or ".join(map(_quoted, doubt.values[:4]))
        yield f"best next example: row {doubt.row}" + f", which could be {choices}" * bool(choices)
        if not guessed:
            advice = "add it to the examples and save the rule again"
            advice = advice if is_by_rule else "fill it in and run again"
            yield advice + "; --force writes the best guesses" * bool(choices)


def _failure(filled: Filled) -> Iterator[str]:
    result = filled.result
    if filled.memorising is None:
        yield f"found no program for the examples: {result.reason}"
    else:
        yield "not filled: the best program may only memorise the examples, or not suit the rest"
        yield f"  {shortened(_shown(_flat(filled.memorising, result.problem)))}"
        yield from (f"  - {doubt}" for doubt in result.doubts)
    if filled.closest is not None:
        yield f"the closest {'simple one ' * bool(filled.memorising)}is {_shown(filled.closest)}"
        yield f"it misses {_rows(filled.missed)}"
    if filled.doubt:
        slip = "check that for a slip, or " * (filled.closest is not None)
        yield f"{slip}fill in row {filled.doubt.row} and run again; --force fills the column anyway"
    elif result.status == "memory":
        yield "try --input to name the columns that matter, or a larger --memory"
    elif not result.interrupted:
        yield (
            "check the examples for slips; or try --input to name the columns that matter, "
            "--type if they are numbers, or a longer --timeout"
        )


def _shown(term: Term) -> str:
    return shortened(readable(term), 2000)


def _counted(rows: Sized) -> str:
    return f"{len(rows):,} row{'s' * (len(rows) != 1)}"


def _quoted(text: str) -> str:
    return f'"{shortened(text, 60)}"'


def _rows(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{more}"
