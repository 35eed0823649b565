"""Tuples, as cvc5 has them: datatypes with one constructor, which need no declaration."""

from attrs import evolve

from probe_core.plugin import Operator, Request, Sort
from probe_datatypes.instances import instances
from probe_datatypes.operators import construction, selector, updater
from probe_datatypes.sorts import Datatype, Family
from probe_datatypes.syntax import Alternative, Declaration

PLUGIN = "datatypes"
NAMES = ("tuple", "tuple.unit", "tuple.select", "tuple.update", "mkTuple", "tupSel")


def tuple_sort(*sorts: Sort) -> Datatype:
    places = tuple(map(str, range(len(sorts))))
    name, constructor = ("Tuple", "tuple") if sorts else ("UnitTuple", "tuple.unit")
    declaration = Declaration(name, places, (Alternative(constructor, places, places),))
    return instances((Family(declaration, PLUGIN, {}), sorts))[0]


def unit_sort(*sorts: Sort) -> Datatype:
    if sorts:
        raise ValueError("the sort UnitTuple takes no arguments")
    return tuple_sort()


def operator(request: Request) -> Operator | None:
    found = _operator(request)
    return evolve(found, name=request.name) if found else None


def _operator(request: Request) -> Operator | None:
    name, indices, sorts = request.name, request.indices, request.sorts
    if not indices and (name in ("tuple", "mkTuple") or (name == "tuple.unit" and not sorts)):
        return construction(*tuple_sort(*sorts).constructors.values())
    whole = sorts[0] if sorts and len(indices) == 1 else None
    if not (isinstance(whole, Datatype) and whole.family.is_tuple and whole.record):
        return None
    if (at := indices[0]) >= len(whole.arguments):
        return None
    if name in ("tuple.select", "tupSel") and len(sorts) == 1:
        return selector(whole.record, at)
    if name == "tuple.update" and sorts[1:] == (whole.arguments[at],):
        return updater(whole.record, at)
    return None
