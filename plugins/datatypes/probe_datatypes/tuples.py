"""Tuples, as cvc5 has them: datatypes with one constructor, which need no declaration."""

from attrs import evolve

from probe_core.plugin import Apply, Definition, Operator, Request, Sort, Variable
from probe_datatypes.instances import instances
from probe_datatypes.operators import construction, selector, updater
from probe_datatypes.sorts import Constructor, Datatype, Family
from probe_datatypes.syntax import Alternative, Declaration

PLUGIN = "datatypes"
NAMES = (
    "tuple",
    "tuple.unit",
    "tuple.select",
    "tuple.update",
    "tuple.project",
    "mkTuple",
    "tupSel",
)


def tuple_sort(*sorts: Sort) -> Datatype:
    places = tuple(map(str, range(len(sorts))))
    name, constructor = ("Tuple", "tuple") if sorts else ("UnitTuple", "tuple.unit")
    declaration = Declaration(name, places, (Alternative(constructor, places, places),))
    return instances((Family(declaration, PLUGIN, {}), sorts))[0]


def operator(request: Request) -> Operator | None:
    found = _operator(request) if request.name in NAMES else None
    return evolve(found, name=request.name) if found else None


def _operator(request: Request) -> Operator | None:
    name, indices, sorts = request.name, request.indices, request.sorts
    if not indices and (name in ("tuple", "mkTuple") or (name == "tuple.unit" and not sorts)):
        return construction(*tuple_sort(*sorts).constructors.values())
    whole = sorts[0] if sorts and indices else None
    if not (isinstance(whole, Datatype) and whole.family.is_tuple and whole.record):
        return None
    at, *others = indices
    if max(indices) >= len(whole.arguments):
        raise ValueError(f"{whole} has no field {max(indices)}; they count from 0")
    if name == "tuple.project" and len(sorts) == 1:
        return _projection(whole.record, indices)
    if others:
        return None
    if name in ("tuple.select", "tupSel") and len(sorts) == 1:
        return selector(whole.record, at)
    if name == "tuple.update" and sorts[1:] == (whole.arguments[at],):
        return updater(whole.record, at)
    return None


def _projection(record: Constructor, indices: tuple[int, ...]) -> Operator:
    whole = Variable("whole", record.datatype)
    fields = tuple(Apply(selector(record, at), (whole,)) for at in indices)
    sort = tuple_sort(*(field.sort for field in fields))
    definition = Definition((whole,), Apply(construction(*sort.constructors.values()), fields))
    return Operator(
        "tuple.project", (whole.sort,), sort, definition=definition, domain=PLUGIN, indices=indices
    )
