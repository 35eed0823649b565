"""The reader of SyGuS, versions 1 and 2. `docs/sygus.md` says what it accepts.

`syntax` turns text into `nodes`. A `session` carries out the commands of a file (`scripts`) or of
a `stream`. Those that state the problem go to `commands`, which has `grammars` and `terms` read
the parts, with the names that `scope` knows.
"""

from probe_core.text.sygus.answers import read_answer
from probe_core.text.sygus.grammars import read_grammar
from probe_core.text.sygus.scripts import read_problem

__all__ = ["read_answer", "read_grammar", "read_problem"]
