"""Operators, the terms that apply them, and walks over terms.

Terms share sub-terms and may nest thousands deep, so no walk here recurses or visits a node twice.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from itertools import count
from operator import is_
from typing import Any, TypeVar

from attrs import field, frozen

from probe_core.problem.extras import Facts, Inverse, InverseKernel, Kernel, Splitter
from probe_core.problem.sorts import UNDEFINED, Conversions, Sort, Value
from probe_core.problem.symbols import symbol

T = TypeVar("T")

LET = "|let"
"""The name of the defined operator that stands for a `let` in a production."""

PYTHON = "python"
"""The domain of a DSL that is given as plain functions."""

RELATION = "|relation"
"""The domain of an operator that judges an output: `(relation (f inputs...) literals...)`.

If it is declared as `equal`, its one literal is the output that is wanted.
"""

QUANTIFIER = "|quantifier"
"""The domain of `forall` and `exists`, and of the variables that they bind."""

LARGEST_TREE = 100_000
"""A term of more nodes is no answer, and is shown with a `let` for each part that it shares."""

UNCOUNTED = 10**18
"""Sizes stop here, or a chain of shared terms would fill memory with their digits."""


@frozen(cache_hash=True)
class Definition:
    """The meaning of an operator as a term over other operators."""

    parameters: tuple[Variable, ...]
    body: Term


@frozen(eq=False, repr=False)
class Operator:
    """An operator at fixed sorts. It has either a `function` or a `definition`."""

    name: str
    """As the problem spells it."""
    arguments: tuple[Sort, ...]
    sort: Sort
    function: Callable[..., Value] | None = field(default=None, kw_only=True)
    original: Callable[..., Any] | None = field(default=None, kw_only=True)
    """The user's own function, if `function` unpacks its arguments and packs its result."""
    conversions: Callable[[], Conversions] | None = field(default=None, kw_only=True)
    definition: Definition | None = field(default=None, kw_only=True)
    abstraction: Definition | None = field(default=None, kw_only=True)
    """If it makes a lambda: the body, over the lambda's parameters and then its own arguments."""
    recursion: Any = field(default=None, kw_only=True)
    """If it is recursive: the `Recursion` that has its definition, and that its function asks."""
    parameter_names: tuple[str, ...] = field(default=(), kw_only=True)
    """If it makes a lambda: what a file calls its parameters. Equality ignores them."""
    domain: str | None = field(default=None, kw_only=True)
    """The plugin that declares it; None for a problem's own `define-fun`."""
    declared_as: str = field(kw_only=True)
    """The name that its aliases share."""
    spelling: str | None = field(default=None, kw_only=True)
    """How it is written, if not by its name: `(_ is nil)`. If empty, only its arguments are."""
    indices: tuple[int, ...] = field(default=(), kw_only=True)
    parameters: tuple[int, ...] = field(default=(), kw_only=True)
    """Numbers that go before the arguments of the function and of every extra: a width, say."""
    strict: bool = field(default=True, kw_only=True)
    """An undefined argument makes the result undefined, without a call to the function."""
    facts: Facts = field(default=Facts(), kw_only=True)
    smt: Callable[..., Any] | None = field(default=None, kw_only=True)
    smt_defined: Callable[..., Any] | None = field(default=None, kw_only=True)
    unspecified: bool = field(default=False, kw_only=True)
    """Where it is undefined, its theory gives it some value but does not say which."""
    constructor: bool = field(default=False, kw_only=True)
    """Applied to literals, it is how a literal of its sort is written."""
    work: int = field(default=0, kw_only=True)
    """That of one call, if it is far more than a plain function's. Such a call may give up."""
    kernel: Kernel | None = field(default=None, kw_only=True)
    inverses: tuple[Inverse, ...] = field(default=(), kw_only=True)
    predicate_inverses: tuple[Inverse, ...] = field(default=(), kw_only=True)
    """Those that are `of` a class of predicates."""
    inverse_kernels: tuple[InverseKernel, ...] = field(default=(), kw_only=True)
    splitter: Splitter | None = field(default=None, kw_only=True)

    @declared_as.default
    def _own_name(self) -> str:
        return self.name

    @property
    def title(self) -> str:
        """For messages."""
        if self.domain == RELATION or self.abstraction:
            return self.name
        return f"operator {self.name}" + f" of plugin {self.domain}" * (
            self.domain not in (PYTHON, None)
        )

    @property
    def stated_sort(self) -> Sort | None:
        """Its sort, if it is written with that: `(as nil (List Int))`."""
        return self.sort if (self.spelling or "").startswith("(as ") else None

    @property
    def is_aided(self) -> bool:
        """Whether it declares a kernel or a way to work back."""
        return bool(self.kernel or self.inverses or self.predicate_inverses or self.splitter)

    @property
    def is_specifying(self) -> bool:
        """Whether it is a quantifier or a recursive definition, which no default grammar has."""
        return self.domain == QUANTIFIER or self.recursion is not None

    @property
    def is_higher_order(self) -> bool:
        return any(sort.signature for sort in self.arguments)

    def __call__(self, *values: Value) -> Value:
        """The reference meaning. Where the function raises, the result is undefined."""
        if self.definition is not None:
            names = (parameter.name for parameter in self.definition.parameters)
            return evaluate(self.definition.body, dict(zip(names, values)))
        for value in values if self.strict else ():
            if value is UNDEFINED:
                return UNDEFINED
        assert self.function is not None
        try:
            return self.function(*self.parameters, *values)
        except Exception as error:
            if self.is_out_of_memory(error):
                raise
            return UNDEFINED

    def is_out_of_memory(self, error: Exception) -> bool:
        """A user's own function that says so has only been asked for something absurd."""
        return isinstance(error, MemoryError) and not self.original

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Operator)
            and (self.declared_as, self.domain, self.indices, self.arguments, self.sort)
            == (other.declared_as, other.domain, other.indices, other.arguments, other.sort)
            and self.abstraction == other.abstraction
        )

    def __hash__(self) -> int:
        if self.original:  # a generic function has many instances
            return hash((self.declared_as, self.sort, self.arguments))
        return hash(self.abstraction or self.declared_as)

    def __repr__(self) -> str:
        return self.name


class Term:
    """A tree of operators over literals and variables. `str` gives its SMT-LIB text."""

    __slots__ = ()
    sort: Sort
    arguments: tuple[Term, ...] = ()
    size: int = 1
    """Nodes of the tree, counting a shared sub-term each time."""

    def with_arguments(self, arguments: Sequence[Term]) -> Term:
        """The same node over these arguments; the very same one if they are its own."""
        return self

    def __repr__(self) -> str:
        return show(self)


@frozen(repr=False, eq=False)
class Literal(Term):
    value: Value
    sort: Sort
    written: Term | None = None
    """The application that a file wrote for it, as in `(- 1)`: a grammar may derive either."""
    spelling: str | None = field(default=None, kw_only=True)
    """How a file wrote it, where an answer must do the same: `1` for the real number `1.0`."""

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Literal)
            and self.sort == other.sort
            and self.sort.key_of(self.value) == other.sort.key_of(other.value)
        )

    def __hash__(self) -> int:
        return hash(self.sort.key_of(self.value))


@frozen(repr=False)
class Variable(Term):
    name: str
    sort: Sort


@frozen(repr=False)
class Hole(Term):
    """In a production, any term that the nonterminal derives."""

    nonterminal: str
    sort: Sort


@frozen(repr=False)
class AnyConstant(Term):
    """In a production, any literal of the sort."""

    sort: Sort


@frozen(repr=False, eq=False)
class _Branch(Term):
    """A term with arguments, whose size and hash are worked out once."""

    size: int = field(init=False)
    _hash: int = field(init=False)
    inlined: Term | None = field(init=False, default=None)
    """Kept by `inline`, which many steps ask of the same large constraint."""

    @property
    def head(self) -> object:
        raise NotImplementedError

    def __attrs_post_init__(self) -> None:
        own, head = 1, self.head
        if isinstance(head, Operator) and (lambda_ := head.abstraction):
            # It is as large as its body, unless it only names an operator.
            is_name = lambda_.body.arguments == lambda_.parameters and not self.arguments
            own = 1 if is_name else max(1, lambda_.body.size - len(self.arguments))
        object.__setattr__(self, "size", min(own + sum(a.size for a in self.arguments), UNCOUNTED))
        object.__setattr__(self, "_hash", hash((self.head, self.arguments)))

    def _has(self, arguments: Sequence[Term]) -> bool:
        return len(arguments) == len(self.arguments) and all(map(is_, arguments, self.arguments))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        pending: list[tuple[object, object]] = [(self, other)]
        seen = set()
        while pending:
            left, right = pending.pop()
            if left is right or (id(left), id(right)) in seen:
                continue
            seen.add((id(left), id(right)))
            if isinstance(left, _Branch) and isinstance(right, _Branch):
                if left._hash != right._hash or left.head != right.head:
                    return False
                pending += zip(left.arguments, right.arguments)
            elif isinstance(left, _Branch) or left != right:
                return False
        return True


@frozen(repr=False, eq=False)
class Apply(_Branch):
    operator: Operator
    arguments: tuple[Term, ...]

    @property
    def head(self) -> Operator:
        return self.operator

    @property
    def sort(self) -> Sort:  # type: ignore[override]
        return self.operator.sort

    def with_arguments(self, arguments: Sequence[Term]) -> Term:
        return self if self._has(arguments) else Apply(self.operator, tuple(arguments))


@frozen(repr=False, eq=False)
class Call(_Branch):
    """In a constraint, a call of a function that is to be synthesized."""

    function: str
    arguments: tuple[Term, ...]
    sort: Sort

    @property
    def head(self) -> str:
        return self.function

    def with_arguments(self, arguments: Sequence[Term]) -> Term:
        return self if self._has(arguments) else Call(self.function, tuple(arguments), self.sort)


def subterms(*roots: Term) -> Iterator[Term]:
    """Each node once, arguments before the terms that use them."""
    return new_subterms(roots, ())


def new_subterms(roots: Sequence[Term], known: Container[Term]) -> Iterator[Term]:
    """As `subterms`, but it enters no term that is known by the time it is reached."""
    seen = set()
    pending = [(root, False) for root in reversed(roots)]
    while pending:
        term, expanded = pending.pop()
        if expanded:
            yield term
        elif id(term) not in seen and term not in known:
            seen.add(id(term))
            if not term.arguments:
                yield term
                continue
            pending.append((term, True))
            pending += [(argument, False) for argument in reversed(term.arguments)]


def variables_in(*terms: Term) -> list[Variable]:
    """Each one once."""
    return list(dict.fromkeys(node for node in subterms(*terms) if isinstance(node, Variable)))


def fold(term: Term, combine: Callable[[Term, list[T]], T]) -> T:
    """Computes `combine(node, results of its arguments)` from the leaves up."""
    results: dict[int, T] = {}
    for node in subterms(term):
        results[id(node)] = combine(node, [results[id(a)] for a in node.arguments])
    return results[id(term)]


def substitute(term: Term, replacements: Mapping[Term, Term]) -> Term:
    return fold(
        term, lambda node, arguments: replacements.get(node) or node.with_arguments(arguments)
    )


def inline(term: Term) -> Term:
    """The same meaning with no defined operator left."""
    if isinstance(term, _Branch) and term.inlined:
        return term.inlined
    is_defined = isinstance(term, Apply) and term.operator.definition
    if not is_defined and not any(
        argument.arguments or type(argument) is Apply for argument in term.arguments
    ):
        return term  # as most productions are
    bodies: dict[Operator, Term] = {}
    shared: dict[Term, Term] = {}

    def share(node: Term, arguments: Sequence[Term]) -> Term:
        node = node.with_arguments(arguments)
        return shared.setdefault(node, node)

    def expand(node: Term, arguments: list[Term]) -> Term:
        if not isinstance(node, Apply) or (definition := node.operator.definition) is None:
            return share(node, arguments)
        if node.operator not in bodies:
            bodies[node.operator] = fold(definition.body, expand)
        bound: dict[Term, Term] = dict(zip(definition.parameters, arguments))
        return fold(bodies[node.operator], lambda n, below: bound.get(n) or share(n, below))

    if (result := fold(term, expand)) is not term and isinstance(term, _Branch):
        object.__setattr__(term, "inlined", result)
    return result


def evaluate(term: Term, variables: Mapping[str, Value]) -> Value:
    """The value of a term by the plain functions, or UNDEFINED."""

    def value(node: Term, arguments: list[Value]) -> Value:
        match node:
            case Apply():
                return node.operator(*arguments)
            case Literal():
                return node.value
            case Variable():
                return variables[node.name]
        raise TypeError(f"{node} has no value")

    return fold(term, value)


def folded(operator: Operator, arguments: Sequence[Term]) -> Term:
    """The application; or its value, if the arguments are literals and it has one."""
    values = [each.value for each in arguments if isinstance(each, Literal)]
    if len(values) == len(arguments) and (value := operator(*values)) is not UNDEFINED:
        return Literal(value, operator.sort)
    return Apply(operator, tuple(arguments))


def is_constant(term: Term) -> bool:
    """Whether it is a literal, or constructors applied to literals."""
    return all(isinstance(node, Literal) or is_constructed(node) for node in subterms(term))


def is_constructed(term: Term) -> bool:
    """Whether it applies a constructor, perhaps to more than two arguments as `nary` allows."""
    if isinstance(term, Apply) and term.operator.domain and term.operator.definition:
        term = term.operator.definition.body
    return isinstance(term, Apply) and term.operator.constructor


def constructed(term: Term) -> Term:
    """With constructors in place of each literal that is made of them, as a program has it."""

    def step(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Literal) and node.sort.term:
            return constructed(node.sort.term(node.value))
        return node.with_arguments(arguments)

    has_any = any(isinstance(node, Literal) and node.sort.term for node in subterms(term))
    return fold(term, step) if has_any else term


def hidden_names(
    term: Term, parameters: Sequence[Variable], exempt: Container[object] = ()
) -> list[str]:
    """Of its operators, but for the exempt: in a body, those names would mean the parameters."""
    names = {parameter.name for parameter in parameters}
    operators = (node.operator for node in subterms(term) if isinstance(node, Apply))
    return [o.name for o in operators if o.name in names and not o.indices and o not in exempt]


def is_lambda(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.abstraction is not None


def opened(term: Term, parameters: Sequence[Variable] = ()) -> tuple[Sequence[Variable], Term]:
    """A lambda's parameters, and its body. They get names that hide nothing, unless given."""
    assert isinstance(term, Apply)
    abstraction = term.operator.abstraction
    assert abstraction
    if not parameters:
        nodes = list(subterms(*term.arguments, abstraction.body))
        taken = {node.name for node in nodes if isinstance(node, Variable)}
        taken |= {node.operator.name for node in nodes if isinstance(node, Apply)}
        written = term.operator.parameter_names
        made_up = (f"{letter}{n or ''}" for n in count() for letter in "uvw")
        is_free = written and taken.isdisjoint(written)
        names = written if is_free else (name for name in made_up if name not in taken)
        parameters = [Variable(name, sort) for sort, name in zip(term.sort.signature[:-1], names)]
    bound = dict[Term, Term](zip(abstraction.parameters, [*parameters, *term.arguments]))
    return parameters, substitute(abstraction.body, bound)


def operator_name(term: Term, domain: str) -> str | None:
    """What its operator is declared as, if that is one of this plugin's."""
    if isinstance(term, Apply) and term.operator.domain == domain:
        return term.operator.declared_as
    return None


def is_operator(term: Term, name: str) -> bool:
    """Whether the term applies this operator of SMT-LIB's core theory."""
    return operator_name(term, "bool") == name


def may_be_undefined(term: Term) -> bool:
    """Only an operator's Z3 translation tells that it is total."""
    operators = (node.operator for node in subterms(term) if isinstance(node, Apply))
    return any(each.smt_defined or each.unspecified or not each.smt for each in operators)


def may_be_unspecified(*terms: Term) -> bool:
    """For terms with no defined operator: whether some operator is `unspecified`."""
    return any(isinstance(node, Apply) and node.operator.unspecified for node in subterms(*terms))


def show(term: Term) -> str:
    if term.size <= LARGEST_TREE:
        return _tree(term)
    nodes, lets, prefix = list(subterms(term)), list[str](), "t"
    uses = Counter(id(argument) for node in nodes for argument in node.arguments)
    names = {node.name for node in nodes if isinstance(node, Variable)}
    while any(name.startswith(prefix) for name in names):
        prefix += "_"

    def named(node: Term, arguments: list[Term]) -> Term:
        if not arguments or uses[id(node)] < 2:
            return node.with_arguments(arguments)
        name = Variable(f"{prefix}{len(lets)}", node.sort)
        lets.append(f"(let (({name} {_tree(node.with_arguments(arguments))})) ")
        return name

    body = _tree(fold(term, named))
    return "".join(lets) + body + ")" * len(lets)


def _tree(term: Term) -> str:
    words: list[str] = []
    pending: list[Term | str] = [term]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            words.append(item)
        elif isinstance(item, Apply) and item.operator.name == LET and item.operator.definition:
            let = item.operator.definition
            words.append("(let (")
            pending += [")", let.body, ") "]
            bound = [pair for pair in zip(let.parameters, item.arguments) if pair[0] != pair[1]]
            for i, (name, value) in reversed(list(enumerate(bound))):
                pending += [")", value, f"{' ' if i else ''}({name} "]
        elif is_lambda(item):
            parameters, body = opened(item)
            words.append(f"(lambda ({' '.join(f'({p} {p.sort})' for p in parameters)}) ")
            pending += [")", body]
        elif operator_name(item, QUANTIFIER) in ("forall", "exists"):
            *variables, body = item.arguments
            words.append(f"({_label(item)} ({' '.join(f'({v} {v.sort})' for v in variables)}) ")
            pending += [")", body]
        elif isinstance(item, Apply) and item.operator.spelling == "":
            first, *others = item.arguments
            words.append("(" * bool(others))
            pending.append(")" * bool(others))
            for argument in reversed(others):
                pending += [argument, " "]
            pending.append(first)
        elif item.arguments:
            words.append("(" + _label(item))
            pending.append(")")
            for argument in reversed(item.arguments):
                pending += [argument, " "]
        else:
            words.append(_label(item))
    return "".join(words)


def _label(term: Term) -> str:
    match term:
        case Literal():
            return term.spelling or term.sort.show(term.value)
        case Variable(name=name) | Hole(nonterminal=name) | Call(function=name):
            return symbol(name)
        case Apply(operator=operator) if operator.spelling:
            return operator.spelling
        case Apply(operator=operator) if operator.indices:
            return f"(_ {symbol(operator.name)} {' '.join(map(str, operator.indices))})"
        case Apply(operator=operator):
            return symbol(operator.name)
    return f"({'Lambda' if term.sort.signature else 'Constant'} {term.sort})"
