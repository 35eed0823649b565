"""What each rule makes of its arguments' summaries, and how far that is from the output's."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from attrs import Factory, define

from probe_core.search.rules import Rule

# In nodes.
_FAR = 2
"""The estimate for a summary that is not known to be nearer than that."""
_UNSURE = 1
"""The highest for a rule whose outcome has been seen to depend on more than the summaries."""
_RAISES = 3
"""For summaries on which the rule has only raised."""


@define(eq=False)
class Outcome:
    """Of one rule, on arguments with certain summaries."""

    summaries: set[Hashable] = Factory(set)
    has_raised: bool = False
    estimate: int = 0
    """Of the cost from the rule's result to the output, as it was at this `level`."""
    level: int = 0


class Estimates:
    """The `goals` are the summaries that the output may have, and `node` is the cost of one."""

    def __init__(self, start: str, goals: Iterable[Hashable], node: int) -> None:
        self._start, self._node = start, node
        self.outcomes: dict[Rule, dict[Hashable, Outcome]] = defaultdict(
            lambda: defaultdict(Outcome)
        )
        self._known: dict[str, dict[Hashable, int]] = defaultdict(dict)
        """For each nonterminal and summary, the least cost that has led to the output's."""
        self._known[start] = dict.fromkeys(goals, 0)
        self._varying: set[Rule] = set()
        self._partial: set[Rule] = set()

    def of(self, rule: Rule, outcome: Outcome) -> int:
        if not outcome.summaries:
            return (_UNSURE if rule in self._partial else _RAISES) * self._node
        known, far = self._known[rule.nonterminal], _FAR * self._node
        estimate = min([known.get(summary, far) for summary in outcome.summaries])
        return min(estimate, _UNSURE * self._node) if rule in self._varying else estimate

    def note(self, rule: Rule, outcome: Outcome) -> None:
        """A filter's results vary in length, and only some indices are in range."""
        if len(outcome.summaries) > 1 and rule.nonterminal == self._start:
            self._varying.add(rule)
        if outcome.summaries and outcome.has_raised:
            self._partial.add(rule)

    def leads_on(self, outcome: Outcome) -> bool:
        """Whether its arguments may be nearer to the output than a summary is by default."""
        return bool(outcome.summaries) and outcome.estimate <= (_FAR - 1) * self._node

    def reach(self, nonterminal: str, summary: Hashable, cost: int) -> None:
        """A program with this summary has led to the output's, at this further cost."""
        known = self._known[nonterminal]
        known[summary] = min(cost, known.get(summary, _FAR * self._node))
