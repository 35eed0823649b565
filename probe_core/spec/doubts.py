"""Signs that a program which fits its examples has only memorised them. None knows a domain."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import inf, log2
from typing import NamedTuple

from probe_core.domains.defaults import Examples
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import (
    Apply,
    Literal,
    Term,
    Variable,
    is_lambda,
    is_operator,
    opened,
    subterms,
)
from probe_core.spec.coverage import as_written, serving, traced
from probe_core.spec.numbers import numbers_in

_READ = 100
"""So many examples are weighed; the others are taken to be like them."""

_FREE_BITS = 8
"""About two nodes. Less doubts the simplest answers to a few small numbers."""

_LARGEST = 5_000


class Signs(NamedTuple):
    """Of all the programs of so many bits, about one fits outputs of as many bits by chance."""

    program_bits: float
    output_bits: float
    singled_out: Sequence[int]
    """The positions of the examples that have a part of the program to themselves."""
    fitted: int = 0
    """Its fitted constants, if they are so many that they could have fitted any outputs."""
    unreached: int = 0
    """The cases of a function that may recurse which no example reaches. They are guesses."""

    @property
    def is_too_long(self) -> bool:
        return self.program_bits > self.output_bits + _FREE_BITS

    def doubts(self, names: Sequence[str]) -> tuple[str, ...]:
        """`names` has one for each example that is singled out."""
        found = []
        if self.fitted:
            cause = "the outputs have no more numbers than the program has fitted constants"
            found.append(f"{cause} ({self.fitted})")
        if self.is_too_long:
            bits = f"{self.program_bits:,.0f} bits against {self.output_bits:,.0f}"
            found.append(f"the program is longer than the outputs that it explains ({bits})")
        if len(names) == 1:
            found.append(f"a part of the program serves only one example: {names[0]}")
        elif names:
            listed = ", ".join(names[:5]) + f" and {len(names) - 5:,} more" * (len(names) > 5)
            found.append(f"parts of the program serve only one example each: {listed}")
        if self.unreached:
            found.append(f"no example reaches {self.unreached} of the program's cases")
        return tuple(found)


def signs_of_memorising(
    function: Function,
    grammar: Grammar,
    body: Term,
    examples: Examples,
    fitted: int = 0,
    *,
    cost: float | None = None,
) -> Signs:
    """So many of the body's constants are `fitted`. A lower `cost` stands in for its size."""
    singled_out, unreached = _singled_out(function, as_written(function, body), examples)
    if function.may_recurse:  # no other example could take the case for an empty list
        singled_out = [at for at in singled_out if not _are_atoms(function, examples[at][0])]
    fitted = fitted if fitted and fitted >= _numbers(function, examples) else 0
    program, outputs = _bits(function, grammar, body, examples)
    program *= 1 if cost is None else min(1, cost / body.size)
    return Signs(program, outputs, singled_out, fitted, unreached if function.may_recurse else 0)


def _are_atoms(function: Function, inputs: Sequence[Value]) -> bool:
    """Whether each is a constructor with no fields."""
    terms = (p.sort.term and p.sort.term(value) for p, value in zip(function.parameters, inputs))
    return all(term and term.size == 1 for term in terms)


def _numbers(function: Function, examples: Examples) -> int:
    """In the outputs of distinct inputs. An output that has none counts as one."""
    outputs = {function.call(inputs): output for inputs, output in examples}
    return sum(len(numbers_in(function.sort.unpack(each))) or 1 for each in outputs.values())


def _bits(
    function: Function, grammar: Grammar, body: Term, examples: Examples
) -> tuple[float, float]:
    """Of the program, and of the outputs."""
    sample = examples[:_READ]
    outputs = [_text(function.sort, output) for _, output in sample]
    alphabet = set("".join(outputs))
    for inputs, _ in sample:
        alphabet.update(*(_text(p.sort, value) for p, value in zip(function.parameters, inputs)))
    character = log2(max(10, len(alphabet)))
    told = len(sample) if function.sort.type is bool else _output_bits(outputs, character)
    told = min(told, sum(_bits_to_pick(function, *example) for example in sample))
    return _program_bits(body, grammar, character), told * len(examples) / len(sample)


def _bits_to_pick(function: Function, inputs: Sequence[Value], output: Value) -> float:
    """An output that is an item of an input can be told by its position, in Elias's gamma code."""
    wanted, bits = function.sort.unpack(output), inf
    for parameter, value in zip(function.parameters, inputs):
        items = parameter.sort.unpack(value)
        is_list = type(items) in (list, tuple) and type(wanted) in (int, float, str)
        if is_list and wanted in (each for each in items if type(each) is type(wanted)):
            bits = min(bits, 2 * log2(len(items)) + 1)
    return bits


def _text(sort: Sort, value: Value) -> str:
    """As a person would type it."""
    text = sort.to_cell(value) if sort.from_cell else sort.show(value)
    return text if isinstance(value, str) else "".join(text.split())


def _output_bits(outputs: Sequence[str], character: float) -> float:
    """An output that came before is only pointed to, and what all begin or end with counts once."""
    distinct = list(dict.fromkeys(outputs))
    start = _shared_start(distinct)
    end = _shared_start([text[start:][::-1] for text in distinct])
    characters = sum(map(len, distinct)) - (len(distinct) - 1) * (start + end)
    return character * characters + (len(outputs) - len(distinct)) * log2(len(distinct) + 1)


def _shared_start(texts: Sequence[str]) -> int:
    """How many characters they all begin with."""
    return sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, zip(*texts)))


def _program_bits(body: Term, grammar: Grammar, character: float) -> float:
    """Each node is a choice among the grammar's, and a constant of its own is also spelt out."""
    offered = {
        part.operator if isinstance(part, Apply) else part
        for part in grammar.parts()
        if isinstance(part, Apply | Literal | Variable)
    }
    choices = Counter(each.sort for each in offered)
    bits, pending = 0.0, [body]
    for node in pending:
        node = opened(node)[1] if is_lambda(node) else node
        pending += node.arguments
        bits += log2(max(1, choices[node.sort]))
        if isinstance(node, Literal) and node not in offered:
            bits += character * len(_text(node.sort, node.value))
    return bits


def _singled_out(function: Function, body: Term, examples: Examples) -> tuple[list[int], int]:
    """By a branch that one example takes, or by steps that each change the value of just one.

    One such step is common in right programs, such as padding that a single example needs.
    The branches that none takes are counted too.
    """
    if len(examples) == 1 and not function.is_called_in(body):
        return ([] if any(isinstance(node, Variable) for node in subterms(body)) else [0]), 0
    if body.size > _LARGEST:
        return [], 0
    owners, values, is_whole = traced(function, body, [(*inputs,) for inputs, _ in examples])
    if not is_whole:
        return [], 0
    branched, changed, unreached = set[int](), set[int](), 0
    for term, served in serving(body, values, len(owners), least=2):
        if len(served) < 2:
            branched.update(served)
            unreached += not served
        elif not (is_operator(term, "ite") or function.is_call(term)):
            changed.update(_changed_alone(term, served, values))
    return sorted(
        {owners[at] for at in (branched | changed if len(changed) > 1 else branched)}
    ), unreached


def _changed_alone(
    term: Term, served: Sequence[int], values: dict[Term, list[Value]]
) -> Iterator[int]:
    if len(served) > 2 and term.sort.type is not bool:
        for argument in term.arguments:
            if argument.sort == term.sort and not isinstance(argument, Literal):
                before, after = values[argument], values[term]
                differing = [i for i in served if not term.sort.is_equal(before[i], after[i])]
                yield from differing if len(differing) == 1 else ()
