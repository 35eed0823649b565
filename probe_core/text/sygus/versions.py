"""Which version of SyGuS a text is in, as far as its commands tell."""

from collections.abc import Iterable
from typing import NamedTuple

from probe_core.text.sygus.nodes import Group, excerpt

_BEFORE_GRAMMAR = {"synth-fun": 4, "synth-inv": 3}
_OLD_COMMANDS = ("declare-primed-var", "set-options")


class Evidence(NamedTuple):
    """Version 2 declares a grammar's nonterminals before its rules; version 1 does not."""

    stated: int | None = None
    has_old_grammar: bool = False
    has_new_grammar: bool = False
    has_old_command: bool = False

    @property
    def version(self) -> int:
        is_old = self.has_old_grammar or (self.has_old_command and not self.has_new_grammar)
        return self.stated or (1 if is_old else 2)

    def including(self, commands: Iterable[Group]) -> "Evidence":
        stated, old_grammar, new_grammar, old_command = self
        for command in commands:
            if command[:2] == ("set-info", ":sygus-version") and len(command) == 3:
                stated = stated or (1 if excerpt(command[2]).strip('"').startswith("1") else 2)
            elif command.head in _BEFORE_GRAMMAR:
                parts = len(command) - _BEFORE_GRAMMAR[command.head]
                old_grammar, new_grammar = old_grammar or parts == 1, new_grammar or parts == 2
            old_command |= command.head in _OLD_COMMANDS
        return Evidence(stated, old_grammar, new_grammar, old_command)
