import sys
from enum import Enum
from random import Random
from types import ModuleType

import pytest

from probe_core import ProbeError, export, parse_problem, solve
from probe_core.plugin import UNDEFINED, evaluate
from probe_datatypes import Data

DECLARATIONS = """
(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
(declare-datatype Colour ((red) (|dark blue|)))
(declare-datatypes ((Pixel 0) (Shape 0))
  (((Pixel (colour Colour) (|class| Int))) ((dot (at Pixel)) (group (parts (List Shape))))))
(define-fun padded ((l (List Int))) (List Int) (ite (is-nil l) (cons 7 (as nil (List Int))) l))
"""
PARAMETERS = "(l (List Int)) (s Shape) (t (Tuple Int Colour Bool))"
CLASSES = {"nil": "Nil", "cons": "Cons", "Pixel": "Pixel", "dot": "Dot", "group": "Group"}
MEMBERS = {"red": "RED", "dark blue": "DARK_BLUE"}


def result_for(sort, body):
    function = f"(synth-fun f ({PARAMETERS}) {sort} ((S {sort})) ((S {sort} ({body}))))"
    return solve(parse_problem(DECLARATIONS + function), timeout=60)


def exported(value, module):
    if not isinstance(value, Data):
        return value
    if value.constructor in MEMBERS:
        return module.Colour[MEMBERS[value.constructor]]
    fields = tuple(exported(field, module) for field in value.fields)
    is_tuple = value.constructor.startswith("tuple")
    return fields if is_tuple else getattr(module, CLASSES[value.constructor])(*fields)


@pytest.mark.parametrize(
    ("sort", "body"),
    [
        ("Int", "(ite ((_ is cons) l) (head (padded (tail l))) (|class| (at s)))"),
        ("Bool", "(or (is-red (colour (at s))) (= l (as nil (List Int))))"),
        ("Shape", "((_ update at) s ((_ update colour) (Pixel red 1) ((_ tuple.select 1) t)))"),
        ("Shape", "(group (cons s (parts s)))"),
        ("(Tuple Int Colour Bool)", "((_ tuple.update 1) t |dark blue|)"),
        ("(Tuple (Tuple Bool) UnitTuple)", "(tuple ((_ tuple.project 2) t) tuple.unit)"),
    ],
)
def test_exported_python_means_the_same(sort, body, monkeypatch):
    result, module, random = result_for(sort, body), ModuleType("exported"), Random(0)
    monkeypatch.setitem(sys.modules, "exported", module)  # where dataclasses look for annotations
    exec(export(result, "python"), vars(module))
    assert issubclass(module.Colour, Enum)
    for _ in range(60):
        values = {p.name: p.sort.sample(random) for p in result.problem.functions[0].parameters}
        arguments = [exported(value, module) for value in values.values()]
        if (expected := evaluate(result.body, values)) is UNDEFINED:
            with pytest.raises(AttributeError):
                module.f(*arguments)
        else:
            assert module.f(*arguments) == exported(expected, module)


def test_other_languages_are_refused():
    with pytest.raises(ProbeError, match="try python"):
        export(result_for("Int", "1"), "c")
