"""A whole file. All of it is read, and may be refused, before any of its checks is made."""

from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

from probe_core.problem.problem import Plugins, Problem
from probe_core.text.sygus.nodes import Fault, Group, Node
from probe_core.text.sygus.session import CHECKS, Check, Session, Step, is_definition
from probe_core.text.sygus.syntax import reading

_TURNS = (*CHECKS, "pop", "reset", "reset-assertions")
"""The commands after which another problem may begin."""
_REMARKS = ("set-info", "set-option", "get-info", "echo", "exit")


class Script(NamedTuple):
    replies: list[str | None]
    """One for each step, with None for that of a check."""
    steps: Iterator[Step]
    """Finish with a check's problem before you take the next step."""


def read_script(
    source: str | bytes, plugins: Plugins, name: str = "<input>", encoding: str | None = None
) -> Script:
    """Raises ProbeError, with the place and the cause, if any command is bad."""
    with reading(source, name, encoding) as nodes:
        session, kept = Session(plugins, name), len(plugins.declared)
        commands = _commands(nodes, session)
        is_plain = _is_plain(commands)
        steps = [s if is_plain or type(s) is str else None for _, s in _steps(commands, session)]
        session.warn_of_unchecked()
    replies = [step if isinstance(step, str) else None for step in steps]
    if is_plain:
        return Script(replies, filter(None, steps))
    return Script(replies, _again(commands, plugins, kept, name))


def read_problem(
    source: str | bytes, plugins: Plugins, name: str = "<input>", encoding: str | None = None
) -> Problem:
    """The one problem that a file states. Raises ProbeError, with the place and the cause."""
    with reading(source, name, encoding) as nodes:
        session, kept = Session(plugins, name), len(plugins.declared)
        commands, problem = _commands(nodes, session), None
        for place, step in _steps(commands, session):
            if isinstance(step, Check):
                if problem is not None and step.problem != problem:
                    raise _another(place, "this check is of another problem than the first")
                problem = step.problem
        if session.unchecked:
            raise _another(session.unchecked, f"{session.unchecked.head} after check-synth")
        if problem is None:
            raise Fault(0, "there is nothing to synthesize: every synth-fun is taken back")
    if _is_plain(commands):
        return problem
    steps = _again(commands, plugins, kept, name)
    return next(step.problem for step in steps if isinstance(step, Check))


def _another(place: Node | int, cause: str) -> Fault:
    advice = (
        "only one problem can be read here, though `probe solve` and `probe check` take several"
    )
    return Fault(place, f"{cause}: {advice}")


def _commands(nodes: Sequence[Node], session: Session) -> Sequence[Node]:
    """Up to `exit`, and without the definitions that end a file after its last check."""
    end = next((at + 1 for at, node in enumerate(nodes) if _head(node) == "exit"), len(nodes))
    last = end
    while last and (is_definition(nodes[last - 1]) or _head(nodes[last - 1]) in _REMARKS):
        last -= 1
    if last and _head(nodes[last - 1]) in CHECKS and any(map(is_definition, nodes[last:end])):
        session.pass_over()
        return [*nodes[:last], *(node for node in nodes[last:end] if not is_definition(node))]
    return nodes[:end]


def _is_plain(commands: Sequence[Node]) -> bool:
    """Whether nothing after the first check can change the plugins that its problem shares."""
    heads = dropwhile(lambda head: head not in CHECKS, map(_head, commands))
    return all(head in CHECKS or head in _REMARKS for head in heads)


def _steps(commands: Sequence[Node], session: Session) -> Iterator[tuple[Node | int, Step]]:
    """Each with its place."""
    ends = [at + 1 for at, command in enumerate(commands) if _head(command) in _TURNS]
    for start, end in zip([0, *ends], [*ends, len(commands)]):
        session.foresee(commands[start:end])
        yield from ((each, step) for each in commands[start:end] if (step := session.run(each)))
    if check := session.end():
        yield 0, check


def _again(commands: Sequence[Node], plugins: Plugins, kept: int, name: str) -> Iterator[Step]:
    """For commands that have proved good. The plugins first return to how they were."""
    plugins.retract(kept)
    return (step for _, step in _steps(commands, Session(plugins, name)))


def _head(node: Node) -> str | None:
    return node.head if isinstance(node, Group) else None
