"""Terms as Z3 expressions, each with the condition under which it is defined."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from threading import Event, RLock, Thread
from typing import Any, TypeAlias

from attrs import evolve

from probe_core.errors import Refusal
from probe_core.lazy import z3
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import SmtSort, Sort
from probe_core.problem.terms import Apply, Literal, Operator, Term, fold, new_subterms, subterms

Translation: TypeAlias = tuple[Any, Any]
"""An expression, and where it is defined: None for everywhere."""

_ADVICE = "so it cannot be used where a constraint has variables; examples still work"

_TICK_SECONDS = 0.02
_INTERRUPTS = 5
"""Z3 is asked to stop this many times, a tick apart, and then left to itself."""

_MAIN_CONTEXT = RLock()


@contextmanager
def main_context(tick: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Plugins build their terms in Z3's main context, which only one thread may use at a time."""
    while not _MAIN_CONTEXT.acquire(timeout=_TICK_SECONDS):
        tick()
    try:
        collectable(z3.main_ctx())
        yield
    finally:
        _MAIN_CONTEXT.release()


def collectable(context: Any) -> Any:
    """Lets any thread release the context's objects, as the garbage collector may."""
    z3.Z3_enable_concurrent_dec_ref(context.ref())
    return context


def checked(
    solver: Any, tick: Callable[[], None], facts: Sequence[Any] = (), assumed: Sequence[Any] = ()
) -> Any:
    outcome = in_thread(
        solver.ctx, tick, lambda: solver.add(*facts), lambda: solver.check(*assumed)
    )
    return z3.unknown if outcome is None else outcome


def in_thread(context: Any, tick: Callable[[], None], *steps: Callable[[], Any]) -> Any:
    """The last step's result, or None. This thread stays free for the clock and for signals."""
    results: list[Any] = []
    finished, abandoned = Event(), Event()

    def run() -> None:
        try:
            results.extend(step() for step in steps if not abandoned.is_set())
        except z3.Z3Exception:  # it was interrupted, or ran out of something
            pass
        finally:
            finished.set()

    try:
        Thread(target=run, name="z3", daemon=True).start()
        while not finished.wait(_TICK_SECONDS):
            tick()
    except BaseException:
        abandoned.set()
        for _ in range(_INTERRUPTS):
            context.interrupt()
            if finished.wait(_TICK_SECONDS):
                break
        raise
    return results[-1] if len(results) == len(steps) else None


def effort_of(solver: Any) -> int:
    """All that has been spent in its context, in Z3's units."""
    try:
        return int(solver.statistics().get_key_value("rlimit count"))
    except z3.Z3Exception:
        return 0


def translate(
    terms: Sequence[Term], done: dict[Term, Translation], tick: Callable[[], None] = lambda: None
) -> list[Translation]:
    """For terms that have passed `require_smt` and have no defined operator.

    `done` has their variables to begin with, and gains each part. Where a term is undefined, its
    expression has whatever value Z3 gives it.
    """
    for count, node in enumerate(new_subterms(terms, done), 1):
        if count % 128 == 0:
            tick()
        if isinstance(node, Apply):
            done[node] = _applied(node.operator, [done[a] for a in node.arguments])
        elif isinstance(node, Literal):
            done[node] = smt_sort(node.sort).encode(node.value), None
        else:
            raise TypeError(f"{node} has no value")
    return [done[term] for term in terms]


def unknown(name: str, sort: Sort) -> Any:
    return z3.Const(name, smt_sort(sort).declare())


def totalised(term: Term) -> Term:
    """For Z3 alone. Where an `unspecified` operator is undefined, it gets an arbitrary value.

    As in SMT-LIB, that value is a function of the arguments.
    """

    def replace(node: Term, arguments: list[Term]) -> Term:
        if not (isinstance(node, Apply) and node.operator.unspecified):
            return node.with_arguments(arguments)
        total = evolve(node.operator, smt=partial(_anywhere, node.operator), smt_defined=None)
        return Apply(total, tuple(arguments))

    return fold(term, replace)


def _anywhere(operator: Operator, *values: Any) -> Any:
    assert operator.smt is not None
    value, arguments = operator.smt(*values), values[len(operator.parameters) :]
    if operator.smt_defined is None:
        return value
    name = f"{operator.domain} {operator.declared_as} {operator.indices}"
    elsewhere = z3.Function(name, *(each.sort() for each in (*arguments, value)))
    return z3.If(operator.smt_defined(*values), value, elsewhere(*arguments))


def require_smt(*terms: Term, plugins: Plugins | None = None) -> None:
    """Raises ProbeError if Z3 could not be told about these terms. It does not import Z3.

    With `plugins`, the message names the plugin of a sort as it does that of an operator.
    """
    pending = [terms]
    seen: set[Operator] = set()
    sorts: dict[Sort, None] = {}
    while pending:
        for node in subterms(*pending.pop()):
            sorts[node.sort] = None
            if not isinstance(node, Apply) or (operator := node.operator) in seen:
                continue
            seen.add(operator)
            if operator.definition is not None:
                pending.append((operator.definition.body,))
            elif operator.smt is None:
                raise Refusal(f"{operator.title} has no Z3 translation, {_ADVICE}")
    for sort in sorts:
        if sort.smt is None:
            owner = f" of plugin {plugins.owner(sort)}" if plugins else ""
            raise Refusal(f"sort {sort}{owner} has no Z3 translation, {_ADVICE}")


def smt_sort(sort: Sort) -> SmtSort:
    """Of a sort that has passed `require_smt`."""
    assert sort.smt is not None
    return sort.smt


def all_of(conditions: Sequence[Any]) -> Any:
    """The conjunction, where None stands for true."""
    present = [condition for condition in conditions if condition is not None]
    return z3.And(present) if len(present) > 1 else next(iter(present), None)


def _applied(operator: Operator, arguments: Sequence[Translation]) -> Translation:
    assert operator.smt is not None
    values = [*operator.parameters, *(value for value, _ in arguments)]
    defined = all_of([condition for _, condition in arguments])
    if defined is not None and not operator.strict:
        defined = _despite_undefined(operator, arguments, defined)
    own = operator.smt_defined(*values) if operator.smt_defined else None
    return operator.smt(*values), all_of([defined, own])


def _despite_undefined(operator: Operator, arguments: Sequence[Translation], every: Any) -> Any:
    """Where a connective is defined: `every` argument is, or one of them settles the result."""

    def known(position: int, value: bool) -> Any:
        expression, defined = arguments[position]
        return all_of([defined, expression if value else z3.Not(expression)])

    match operator.declared_as if operator.domain == "bool" else None:
        case "and":
            return z3.Or(every, known(0, False), known(1, False))
        case "or":
            return z3.Or(every, known(0, True), known(1, True))
        case "=>":
            return z3.Or(every, known(0, False), known(1, True))
        case "ite":
            then, otherwise = arguments[1][1], arguments[2][1]
            return z3.Or(all_of([known(0, True), then]), all_of([known(0, False), otherwise]))
    return every  # nothing says when another plugin's operator looks past an argument
