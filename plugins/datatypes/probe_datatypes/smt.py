"""Datatypes in Z3."""

from functools import partial
from typing import Any, NamedTuple

from probe_core.plugin import SmtSort, Sort, z3
from probe_datatypes.sorts import Constructor, Datatype
from probe_datatypes.values import Data


class Functions(NamedTuple):
    """Z3's, for one constructor."""

    make: Any
    test: Any
    selectors: list[Any]


def smt_sort(datatype: Datatype) -> SmtSort:
    return SmtSort(
        partial(declared, datatype), partial(_encode, datatype), partial(_decode, datatype)
    )


def declared(datatype: Datatype) -> Any:
    if not datatype.in_z3:
        group = [each for each in datatype.reachable() if datatype in each.reachable()]
        group.sort(key=str)
        for each, made in zip(group, _created(group)):
            each.in_z3["sort"] = made
    return datatype.in_z3["sort"]


def functions(constructor: Constructor) -> Functions:
    datatype = constructor.datatype
    sort = declared(datatype)
    if constructor not in datatype.in_z3:
        at = list(datatype.constructors).index(constructor.name)
        selectors = [sort.accessor(at, i) for i in range(len(constructor.sorts))]
        datatype.in_z3[constructor] = Functions(
            sort.constructor(at), sort.recognizer(at), selectors
        )
    found: Functions = datatype.in_z3[constructor]
    return found


def _created(group: list[Datatype]) -> Any:
    """Of datatypes that are each a part of all the others.

    Z3 keeps datatypes by name for good, and another problem may mean something else by a name. So
    each gets a name that follows from its content.
    """
    from hashlib import sha256

    others = {s: _smt(s).declare() for d in group for s in d.field_sorts() if s not in group}
    content = [
        [(d.name, c.name, c.selectors, c.sorts) for d in group for c in d.constructors.values()],
        [sort.sexpr() for sort in others.values()],
    ]
    digest = sha256(ascii(content).encode()).hexdigest()[:20]
    made = {each: z3.Datatype(f"datatype{at}.{digest}") for at, each in enumerate(group)}
    sorts = others | made
    for at, (datatype, own) in enumerate(made.items()):
        for number, constructor in enumerate(datatype.constructors.values()):
            name = f"c{at}.{number}.{digest}"
            own.declare(name, *((f"{name}.{i}", sorts[s]) for i, s in enumerate(constructor.sorts)))
    return z3.CreateDatatypes(*made.values())


def _encode(datatype: Datatype, value: Data) -> Any:
    return datatype.fold(value, lambda leaf, sort: _smt(sort).encode(leaf), _applied)


def _applied(constructor: Constructor, fields: list[Any]) -> Any:
    """A call of the function would check each field's sort, which takes most of the time."""
    make, array = functions(constructor).make, (z3.Ast * len(fields))(*(f.as_ast() for f in fields))
    return z3.DatatypeRef(z3.Z3_mk_app(make.ctx_ref(), make.ast, len(fields), array), make.ctx)


def _decode(datatype: Datatype, expression: Any) -> Data:
    done: dict[tuple[int, Sort], Any] = {}
    pending: list[tuple[Any, Sort, list[Any] | None]] = [(expression, datatype, None)]
    while pending:
        node, sort, children = pending.pop()
        if (key := (node.get_id(), sort)) in done:
            continue
        if not isinstance(sort, Datatype):
            done[key] = _smt(sort).decode(node)
        elif children is None:
            pending.append((node, sort, children := node.children()))
            pending += [(c, s, None) for c, s in zip(children, _constructor_of(node, sort).sorts)]
        else:
            constructor = _constructor_of(node, sort)
            fields = (done[c.get_id(), s] for c, s in zip(children, constructor.sorts))
            done[key] = constructor.make(*fields)
    found: Data = done[expression.get_id(), datatype]
    return found


def _constructor_of(node: Any, datatype: Datatype) -> Constructor:
    if not z3.is_app_of(node, z3.Z3_OP_DT_CONSTRUCTOR):
        raise z3.Z3Exception("it is no value of a datatype")
    return list(datatype.constructors.values())[int(node.decl().name().split(".")[1])]


def _smt(sort: Sort) -> SmtSort:
    assert sort.smt
    return sort.smt
