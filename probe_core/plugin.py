"""All that a plugin imports from Probe. `docs/plugin-reference.md` describes each name."""

from probe_core.conformance import check_conformance
from probe_core.domains.declaration import Declaration, Signature
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE, Packing, Request
from probe_core.domains.rendering import Rendering, Template
from probe_core.evaluator.words import (
    DECLINED,
    UNDEFINED_WORD,
    bit_length,
    peek,
    poke,
    signed,
    trailing_zeros,
    unsigned,
)
from probe_core.lazy import z3
from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.operators import ANYTHING, InverseKernel, Kernel, Operator
from probe_core.problem.sorts import UNDEFINED, Codec, Expression, SmtSort, Sort
from probe_core.problem.terms import Apply, Hole, Literal, Term, Variable, fold

__all__ = [
    "ANYTHING",
    "DECLINED",
    "INTERFACE",
    "UNDEFINED",
    "UNDEFINED_WORD",
    "Apply",
    "Codec",
    "Declaration",
    "Domain",
    "Expression",
    "Grammar",
    "Hole",
    "InverseKernel",
    "Kernel",
    "Literal",
    "Operator",
    "Packing",
    "Production",
    "Rendering",
    "Request",
    "Signature",
    "SmtSort",
    "Sort",
    "Template",
    "Term",
    "Variable",
    "bit_length",
    "check_conformance",
    "fold",
    "peek",
    "poke",
    "signed",
    "trailing_zeros",
    "unsigned",
    "z3",
]
