"""The reader of SyGuS, versions 1 and 2. `docs/sygus.md` says what it accepts.

`syntax` turns text into `nodes`. `commands` walks them, and has `grammars` and `terms` read the
parts, with the names that `scope` knows.
"""

from probe_core.text.sygus.answers import read_answer
from probe_core.text.sygus.commands import read_problem
from probe_core.text.sygus.grammars import read_grammar

__all__ = ["read_answer", "read_grammar", "read_problem"]
