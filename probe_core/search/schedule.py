"""The numbers by which the portfolio shares out work, each with what it trades against what."""

from typing import NamedTuple

from probe_core.evaluator.meter import SECOND

FIRST_EXAMPLES = {"auto": 8, "guided": 16, "size": 1, "height": 1}
"""The working set at first. More make every program cost more; fewer make more counterexamples,
and leave learning and inverses less to go by."""

FIRST_TURN = SECOND // 100
"""The work of a turn at share 1. More delays easy answers; less goes on setting up."""

GROWTH = 1.7
"""From round to round. Top-down search and trees begin anew each turn, so slower growth repeats
more work; faster growth keeps the strategy that would succeed waiting longer."""

GROWTH_ON_RESTART = 1.05
"""The same, when a counterexample has emptied the bank. More makes a run of counterexamples
costly; none would keep turns short for as long as they come."""

OVERDUE = 8
"""A counterexample ends the round, but for strategies that have waited through so many turns'
work. Less slows a run of counterexamples; more lets that run starve the other strategies."""

UNMETERED_STEP = SECOND // 1000
"""The charge for a step that reports no work. Too low lets it crowd out the others."""

# Shares, against 1 for enumeration by size. Each speeds its own tasks and slows all the others.
TOP_DOWN_SHARE = 2
TREES_SHARE = 2
CHAIN_SHARE = 2
LEARNED_SHARE = 0.8
HINTS_SHARE = 2
SLIPS_SHARE = 16
NEAR_MISSES_SHARE = 1.5
FEW_EXAMPLES_SHARE = 1
FINITE_SHARE = 8
PLAIN_SHARE = 12
CONSTANTS_SHARE = 0.5
SHRINKING_SHARE = 0.5
LAMBDAS_SHARE = 4

LAMBDA_TURN = FIRST_TURN // 4
"""The first turn in the search for a lambda's body. There are many such searches, most in vain."""
LAMBDA_WHOLE_GRAMMAR = 0.3
"""The share of each that may build values of any sort, against the one that keeps to a few."""
LAMBDA_OPENING = 0.25
"""The share, against the first one's, for finding more of them. The n-th gets one n-th."""

SHRINKABLE = 2
"""A candidate up to so many times the answer's size is shrunk, since it may end up smaller."""


class HoldBack(NamedTuple):
    """How long an answer waits for a smaller one: longer gives smaller answers, but later.

    The wait ends once few smaller sizes are left to rule out, or once the search has long stopped
    making gains. An answer that came so soon that nobody would notice waits a little in any case.
    """

    patience: float
    """Times the cube of the number of smaller sizes that are not ruled out."""
    factor: float
    """Times the work up to the last clear gain in size."""
    grace: float
    """On top of that, for each `GRACE_NODES` nodes: a large answer takes longer to better."""
    early: float
    """The least wait, times the work up to that gain. It adds `LONGEST_EARLY` at most."""


PROVED = HoldBack(0.0006 * SECOND, 1.3, 0.35 * SECOND, 2)
"""A smaller answer would be no more right."""
TESTED = HoldBack(0.0006 * SECOND, 3, 0.3 * SECOND, 1)
"""A smaller one is more often right on other inputs."""
DOUBTED = HoldBack(0.0018 * SECOND, 4, 3 * SECOND, 4)
"""It may have memorised its examples, and then a better one looks quite different."""

GRACE_NODES = 40
LONGEST_WAIT, LONGEST_EARLY = 6 * SECOND, SECOND / 6
LEAST_WAIT = 1.1
"""Times the work that found the answer."""
CLEAR_GAIN = 0.9
"""An answer of at most this share of an earlier one's size shows that the search still gains."""
NODES_PER_EXAMPLE = 3
"""An answer that branches and has more is waited on as if it were doubted."""
