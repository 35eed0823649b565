"""Commands, one at a time: checks, the stack of `push` and `pop`, and the replies of SMT-LIB."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from probe_core.errors import warn
from probe_core.problem.problem import Function, Plugins, Problem
from probe_core.text.files import SYGUS_BYTES
from probe_core.text.sygus.commands import ProblemReader
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.versions import Evidence

CHECKS = ("check-synth", "check-synth-next")
_DEFINITIONS = ("define-fun", "define-const", "define-sort", "define-fun-rec")
_SETTINGS = ("set-info", "set-option", "set-options", "set-feature")
_CONSTRAINTS = ("constraint", "assume", "inv-constraint", "chc-constraint")


class Check(NamedTuple):
    """A request for an answer. The problem shares the plugins, so it lasts until the next `pop`."""

    problem: Problem
    is_next: bool = False
    """The answer must differ from those since the last `check-synth`."""


Step = Check | str
"""What a command calls for: a search, or a reply that is already known."""


class _Level(NamedTuple):
    """One `push`, however many levels it makes."""

    below: int
    restore: Callable[[], None]


class Session:
    """A command that fails leaves it as it was. In a dialogue, later commands are not yet known."""

    def __init__(self, plugins: Plugins, name: str, *, is_dialogue: bool = False) -> None:
        self.name, self._is_dialogue = name, is_dialogue
        self.has_ended = False
        """Whether there has been an `exit`."""
        self.unchecked: Group | None = None
        """The first constraint that stands, and that came after the last check."""
        self._scope = Scope(plugins)
        self._reader = ProblemReader(self._scope)
        self._evidence, self._length, self._checks = Evidence(), 0, 0
        self._is_checked = self._prints_success = self._has_warned = self._has_popped = False
        self._levels: list[_Level] = []
        self._depth = 0
        self._clear = self._mark()

    def foresee(self, nodes: Iterable[Node]) -> None:
        """Takes note of the version and the names of commands that are about to come."""
        commands = [node for node in nodes if isinstance(node, Group)]
        self._assume(self._evidence.including(commands))
        self._scope.announced = _names(commands)

    def run(self, node: Node, length: int = 0) -> Step | None:
        """`length`, that of its text, counts towards the limit on the size of a problem."""
        if self._is_checked and self._is_kept_answer(node):
            self.pass_over()
            return self._success()
        if not isinstance(node, Group) or node.head is None:
            raise Fault(node, f"expected a command such as (synth-fun ...), not {excerpt(node)}")
        match (node.head, *node[1:]):
            case ("check-synth" | "check-synth-next",):
                return self._check(node)
            case ("echo", Atom() as text) if text[0] == '"':
                return str(text)
            case ("get-info", Atom() as keyword) if keyword[0] == ":":
                return self._info(keyword)
            case ("push", *_) if (levels := _levels(node[1:])) is not None:
                self._push(levels)
            case ("pop", *_) if (levels := _levels(node[1:])) is not None:
                self._pop(node, levels)
            case ("reset-assertions",):
                settings = self._reader.logic, self._reader.allows_recursion
                self._reset()
                self._reader.logic, self._reader.allows_recursion = settings
            case ("reset",):
                self._reset()
                reply, self._prints_success = self._success(), False
                return reply
            case ("set-option", ":print-success", "true" | "false" as value):
                self._prints_success = value == "true"
            case ("exit", *_):
                self.has_ended = True
            case _:
                self._state(node, length)
        return self._success()

    def end(self) -> Check | None:
        """Input that has no check is solved all the same, unless it took its problem back."""
        if self._checks or (self._has_popped and not self.has_function):
            return None
        return Check(self._reader.problem(0))

    @property
    def has_function(self) -> bool:
        return any(isinstance(each, Function) for each in self._scope.symbols.values())

    def pass_over(self) -> None:
        """Training sets keep an answer in the file."""
        if not self._has_warned:
            warn(f"{self.name}: the definitions after check-synth are passed over")
        self._has_warned = True

    def warn_of_unchecked(self) -> None:
        if self.unchecked:
            warn(f"{self.name}: no answer takes in the constraints after the last check-synth")

    def _is_kept_answer(self, node: Node) -> bool:
        if not (isinstance(node, Group) and is_definition(node)):
            return False
        name = node[1].name if len(node) > 1 else None
        return node.head is None or isinstance(self._scope.symbols.get(name or ""), Function)

    def _check(self, command: Group) -> Check:
        is_next = command.head == "check-synth-next"
        if is_next and not self._is_checked:
            raise Fault(command, "check-synth-next must follow a check-synth of the same problem")
        check = Check(self._reader.problem(command), is_next)
        self._checks, self._is_checked, self.unchecked = self._checks + 1, True, None
        return check

    def _state(self, command: Group, length: int) -> None:
        """For a command that states a part of the problem, or a setting."""
        is_setting = command.head in _SETTINGS
        if not is_setting and self._length + length > SYGUS_BYTES:
            raise Fault(command, f"the problem is larger than the limit of {SYGUS_BYTES >> 20} MB")
        if self._is_dialogue:
            self._scope.announced = _names([command])
        evidence = self._evidence.including([command])
        try:
            self._attempt(command, evidence)
        except Fault:
            # A command that only version 1 can read may come before any other sign of that version.
            older = evidence._replace(has_old_command=True)
            if not self._is_dialogue or older.version == evidence.version:
                raise
            with suppress(Fault):
                self._attempt(command, older)
            if self._evidence != older:
                raise
        self._length += 0 if is_setting else length
        self._is_checked &= is_setting or (command.head in _DEFINITIONS)
        if self._checks and not self.unchecked and command.head in _CONSTRAINTS:
            self.unchecked = command

    def _attempt(self, command: Group, evidence: Evidence) -> None:
        restore = self._mark() if self._is_dialogue else lambda: None  # a file is refused whole
        try:
            self._assume(evidence)
            self._reader.run(command)
        except BaseException:
            restore()
            raise

    def _assume(self, evidence: Evidence) -> None:
        self._evidence = evidence
        if self._scope.version != evidence.version:
            self._scope.version = evidence.version
            self._scope.forget()

    def _mark(self) -> Callable[[], None]:
        evidence, length, restore_reader = self._evidence, self._length, self._reader.mark()
        checks, unchecked = self._checks, self.unchecked

        def restore() -> None:
            restore_reader()
            self._assume(evidence)
            self._length, self.unchecked = length, unchecked if checks == self._checks else None

        return restore

    def _push(self, levels: int) -> None:
        if levels:
            self._levels.append(_Level(self._depth, self._mark()))
            self._depth += levels

    def _pop(self, command: Group, levels: int) -> None:
        if levels > self._depth:
            raise Fault(
                command, f"cannot pop {levels}: the number of pushed levels is {self._depth}"
            )
        if levels:
            self._depth -= levels
            while (level := self._levels.pop()).below > self._depth:
                pass
            if level.below < self._depth:
                self._levels.append(level)
            self._take_back(level.restore)

    def _reset(self) -> None:
        self._levels, self._depth = [], 0
        self._take_back(self._clear)

    def _take_back(self, restore: Callable[[], None]) -> None:
        restore()
        self._is_checked, self._has_popped = False, True

    def _success(self) -> str | None:
        return "success" if self._prints_success else None

    def _info(self, keyword: str) -> str:
        from importlib.metadata import version

        known = {
            ":name": '"Probe"',
            ":version": f'"{version("probe-core")}"',
            ":error-behavior": "continued-execution" if self._is_dialogue else "immediate-exit",
            ":assertion-stack-levels": str(self._depth),
        }
        return f"({keyword} {known[keyword]})" if keyword in known else "unsupported"


def is_definition(node: Node) -> bool:
    """Or a list of them, as a solver prints it."""
    parts = node if isinstance(node, Group) and node and node.head is None else [node]
    return all(isinstance(part, Group) and part.head in _DEFINITIONS for part in parts)


def _names(commands: Iterable[Group]) -> set[str]:
    names = set()
    for command in commands:
        if len(command) > 2 and (name := command[1].name) and command.head != "define-sort":
            names |= {name, f"{name}!"} if command.head == "declare-primed-var" else {name}
    return names


def _levels(arguments: Sequence[Node]) -> int | None:
    match arguments:
        case []:
            return 1
        case [Atom() as count] if count.isascii() and count.isdigit() and len(count) < 20:
            return int(count)
    return None
