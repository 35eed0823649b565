"""A grammar made ready for the bank: no chain productions, and no nonterminal twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from attrs import evolve, frozen

from probe_core.domains.defaults import default_grammar, lone_outputs, suggested
from probe_core.problem.extras import Facts
from probe_core.problem.grammar import AnyLambda, Grammar, Macro, Production
from probe_core.problem.problem import Function
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import AnyConstant, Apply, Hole, Literal, Term, inline, subterms
from probe_core.search.chains import Chains
from probe_core.search.options import Options
from probe_core.spec.specification import Specification

_MOST_HOLES = 3

Macros = Callable[["Rules"], Iterable[Macro]]


@frozen(eq=False, slots=False)
class Rule:
    """A production, as used by a nonterminal that may reach it through chain productions."""

    nonterminal: str
    children: tuple[str, ...]
    production: Production

    @cached_property
    def body(self) -> Term:
        """Its meaning, over the production's slots."""
        return inline(self.production.body)

    @cached_property
    def facts(self) -> Facts:
        """The laws that hold of the rule as a whole."""
        body = self.body
        if not isinstance(body, Apply) or body.arguments != self.production.slots:
            return Facts()
        facts, alike = body.operator.facts, len(set(self.children)) == 1
        closed = alike and self.children[0] == self.nonterminal
        return Facts(
            commutative=facts.commutative and alike and len(self.children) == 2,
            associative=facts.associative and closed and len(self.children) == 2,
            idempotent=facts.idempotent and closed and len(self.children) == 2,
            involutive=facts.involutive and closed,
        )


class Rules:
    """`(Constant S)` stands for the given constants here; other searches find the rest."""

    def __init__(
        self,
        grammar: Grammar,
        constants: Sequence[Literal] = (),
        barred: frozenset[Literal] = frozenset(),
    ) -> None:
        self.barred = barred
        """Values of `(Constant S)` that may not serve a single example: they are its output."""
        self.grammar = grammar = grammar.trimmed()
        self._chains, self._constants = Chains(grammar), constants
        self._aliases: dict[str, str] = {}
        self._named: dict[frozenset[Production], str] = {}
        self.start = self.alias(grammar.start)
        self.of: dict[str, list[Rule]] = {}
        self.open: set[str] = set()
        """The nonterminals that derive any constant."""
        self._bodies: dict[AnyLambda, Rules] = {}
        self._macros: Macros | None = None
        pending = [self.start]
        for name in pending:
            if name not in self.of:
                self.of[name] = list(self._rules(name, constants))
                pending += [child for rule in self.of[name] for child in rule.children]
        self.sorts: Mapping[str, Sort] = {name: grammar.sorts[name] for name in self.of}

    def __iter__(self) -> Iterator[Rule]:
        return (rule for rules in self.of.values() for rule in rules)

    def alias(self, name: str) -> str:
        """Nonterminals with the same productions go by one name."""
        if name not in self._aliases:
            productions = frozenset(self._chains.productions(name))
            self._aliases[name] = self._named.setdefault(productions, name)
        return self._aliases[name]

    @property
    def has_macros(self) -> bool:
        """Whether they have any, or the bodies of their lambdas do."""
        if not self._macros:
            return False
        bodies = (self.of_bodies(rule.body) for rule in self if isinstance(rule.body, AnyLambda))
        rules = chain(self, chain.from_iterable(bodies))
        return any(isinstance(rule.production, Macro) for rule in rules)

    @cached_property
    def has_lambdas(self) -> bool:
        return any(isinstance(rule.body, AnyLambda) for rule in self)

    def has(self, name: str) -> bool:
        """Whether a bank keeps programs of this nonterminal."""
        return name in self.grammar.sorts and self.alias(name) in self.of

    def is_recursive(self, name: str) -> bool:
        """Whether the nonterminal is a child of one of its own rules."""
        return any(name in rule.children for rule in self.of[name])

    @cached_property
    def is_plain(self) -> bool:
        """Whether some operator has no kernel, which makes enumeration far slower."""
        return any(each.function and not each.kernel for each in self.grammar.operators())

    @cached_property
    def has_inverses(self) -> bool:
        """Whether a plugin's inverse leads back from the outputs. Those of Bool and Int aside."""
        nodes = subterms(*(rule.body for rule in self.of[self.start]))
        roots = (node.operator for node in nodes if isinstance(node, Apply))
        own = (each for each in roots if each.domain not in ("bool", "int"))
        return any(
            each.inverses or each.predicate_inverses or each.inverse_kernels or each.splitter
            for each in own
        )

    @cached_property
    def is_unaided(self) -> bool:
        """Whether most of its operators are only plain functions. Those of Bool and Int aside."""
        operators = {each for each in self.grammar.operators() if each.function}
        own = [each for each in operators if each.domain not in ("bool", "int")]
        return 2 * sum(each.is_aided for each in own) < len(own)

    @cached_property
    def is_finite(self) -> bool:
        """Whether no nonterminal has programs that contain its own, or any constant."""
        below = {name: {c for rule in own for c in rule.children} for name, own in self.of.items()}
        try:
            TopologicalSorter(below).prepare()
        except CycleError:
            return False
        return not self.open

    def of_bodies(self, pattern: AnyLambda) -> Rules:
        """For one of its lambdas."""
        if pattern not in self._bodies:
            rules = Rules(pattern.grammar, self._constants)
            self._bodies[pattern] = rules.with_macros(self._macros) if self._macros else rules
        return self._bodies[pattern]

    def with_macros(self, macros: Macros) -> Rules:
        """With those that the function gives for these rules, and for those of their lambdas."""
        wider = copy(self)
        wider.of = {name: list(rules) for name, rules in self.of.items()}
        wider._bodies, wider._macros = {}, macros
        for macro in macros(self):
            children = tuple(map(self.alias, macro.children))
            wider.of[macro.nonterminal].append(Rule(macro.nonterminal, children, macro))
        return wider

    def extended(self, components: Sequence[Term]) -> Rules:
        """With each term as one more leaf of the nonterminals that derive it."""
        steps, wider = self.grammar.parse(*components), copy(self)
        wider.of = {
            name: rules
            + [Rule(name, (), Production(name, term)) for term in components if name in steps[term]]
            for name, rules in self.of.items()
        }
        return wider

    def pruned(self, cost: Callable[[Production], int]) -> Rules:
        """Without the rules that make only programs that another makes at no greater cost."""
        narrower = copy(self)
        narrower.of, pending = {}, [self.start]
        for name in pending:
            if name not in narrower.of:
                rules = {rule.production: rule for rule in reversed(self.of[name])}
                kept = self._chains.undominated((r.production for r in self.of[name]), cost)
                narrower.of[name] = [rules[production] for production in kept]
                pending += [child for rule in narrower.of[name] for child in rule.children]
        return narrower

    def _rules(self, name: str, constants: Sequence[Literal]) -> Iterable[Rule]:
        for production in self._chains.productions(name):
            if production.is_constant:
                self.open.add(name)
            else:
                yield Rule(name, tuple(map(self.alias, production.children)), production)
        for constant in constants if name in self.open else ():
            if constant.sort == self.grammar.sorts[name]:
                yield Rule(name, (), Production(name, constant))


def rules_for(
    function: Function, specification: Specification, options: Options | None = None
) -> Rules:
    """The function's grammar or the default one, with likely constants for `(Constant S)`."""
    problem, examples = specification.problem, specification.pairs
    # A definition may come after the function, which then cannot use it.
    formulas = list(map(inline, specification.formulas))
    grammar = function.grammar or default_grammar(
        function,
        problem.plugins,
        examples,
        formulas,
        logic=problem.logic,
        constants=problem.constants,
    )
    if function.grammar is None:
        if options and (hints := options.hints.get(function.name)):
            grammar = hints.widened(grammar, problem)
        allowed = (p for p in grammar.productions if problem.outside_logic(p.pattern) is None)
        grammar = evolve(grammar, productions=tuple(allowed))
    elif function.may_recurse:  # a bank cannot know the value of such a call
        others = (p for p in grammar.productions if not function.is_called_in(p.pattern))
        grammar = evolve(grammar, productions=tuple(others))
    grammar = narrowed(grammar) if options and not options.is_from_paper else grammar
    if not any(isinstance(part, AnyConstant) for part in grammar.parts()):
        return Rules(grammar)
    is_ours = function.grammar is None or problem.is_subproblem
    barred = lone_outputs(function, examples, formulas) if is_ours else frozenset()
    barred -= set(problem.constants)
    likely = [
        c for sort in dict.fromkeys(grammar.sorts.values()) for c in suggested(sort, examples)
    ]
    likely += [
        node for node in subterms(*formulas, *problem.constants) if isinstance(node, Literal)
    ]
    return Rules(grammar, [c for c in dict.fromkeys(likely) if c not in barred], barred)


def narrowed(grammar: Grammar) -> Grammar:
    """The same language, with the parts of a production with many holes as nonterminals.

    Choices for a part that behave alike are then banked once, and not tried one by one.
    """
    if all(len(production.children) <= _MOST_HOLES for production in grammar.productions):
        return grammar
    sorts, rules = dict(grammar.sorts), defaultdict[str, list[Term]](list)

    def holes(pattern: Term) -> int:
        return isinstance(pattern, Hole) + sum(map(holes, pattern.arguments))

    def narrow(pattern: Term) -> Term:
        return pattern.with_arguments(list(map(named, pattern.arguments)))

    def named(part: Term) -> Term:
        if holes(part) < 2:
            return part
        name = f"|{part}"
        sorts[name], rules[name] = part.sort, [narrow(part)]
        return Hole(name, part.sort)

    for production in grammar.productions:
        is_wide = len(production.children) > _MOST_HOLES
        pattern = narrow(production.pattern) if is_wide else production.pattern
        rules[production.nonterminal].append(pattern)
    return Grammar.of(grammar.start, sorts, rules)
