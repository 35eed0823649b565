"""What nonterminals inherit through chain productions, such as `A -> B`."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator

from probe_core.errors import Refusal
from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.terms import Term

_MANY = 100
"""With more chain productions, only those productions are inherited that add some program."""

_MOST_INHERITED = 200_000
_MOST_RIVALS = 32


class Chains:
    """For a trimmed grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._groups = grammar.by_nonterminal()
        self._links = {
            name: [each.children[0] for each in own if each.is_chain]
            for name, own in self._groups.items()
        }
        self._settled: dict[str, list[Production]] = {}
        if sum(map(len, self._links.values())) > _MANY:
            self._settle(grammar)

    def productions(self, name: str) -> list[Production]:
        """Its own and those that it inherits, the nearest first. None is a chain production."""
        found: list[Production] = []
        for other in self._reached(name, self._settled):
            found += self._settled.get(other) or [p for p in self._groups[other] if not p.is_chain]
        return found

    def undominated(
        self, productions: Iterable[Production], cost: Callable[[Production], int]
    ) -> list[Production]:
        """Without those that make only programs that an earlier one makes at no greater cost."""
        kept: dict[Term, list[Production]] = defaultdict(list)
        for narrow in productions:
            rivals = kept[narrow.body]
            cheap = (wide for wide in rivals[:_MOST_RIVALS] if cost(wide) <= cost(narrow))
            if not any(self._includes(wide, narrow) for wide in cheap):
                rivals.append(narrow)
        return [production for rivals in kept.values() for production in rivals]

    def _includes(self, wide: Production, narrow: Production) -> bool:
        return all(b in self._reached(a) for a, b in zip(wide.children, narrow.children))

    def _reached(self, name: str, ends: Container[str] = ()) -> Iterator[str]:
        """It and the nonterminals whose programs are its own too. The walk stops at the `ends`."""
        pending, seen = [name], {name}
        for each in pending:
            yield each
            for linked in () if each in ends else self._links[each]:
                if linked not in seen:
                    seen.add(linked)
                    pending.append(linked)

    def _settle(self, grammar: Grammar) -> None:
        """From the far end of each chain, so that no link is followed twice."""
        operands, inherited = grammar.operands(), 0
        for name in reversed(grammar.reachable()):
            if name in operands:
                productions = self.productions(name)
                inherited += max(0, len(productions) - len(self._groups[name]))
                if inherited > _MOST_INHERITED:
                    raise Refusal(
                        "through rules such as A -> B, the grammar's nonterminals inherit more "
                        f"than the limit of {_MOST_INHERITED:,} productions"
                    )
                self._settled[name] = self.undominated(productions, lambda each: each.size)
