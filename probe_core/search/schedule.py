"""The numbers by which the portfolio shares out work, each with what it trades against what."""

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

# An answer is held back while a smaller one is likely: longer gives smaller answers, but later.
PATIENCE = 0.0006 * SECOND
"""Times the risk, and the cube of the number of smaller sizes that are not ruled out."""
LEAST_RISK, MOST_RISK = 0.25, 2
"""The risk is the answer's nodes for each example, within these limits; the least if proved."""
LONGEST_WAIT, LONGEST_UNPROVED = 2 * SECOND, 6 * SECOND
"""An answer that only fits examples may be wrong elsewhere, and so is worth more waiting."""
BRANCHING_GAP, BRANCHING_RISK = 3, 4
"""If it also branches, it may just list the examples: it counts as larger, and as riskier."""
LEAST_WAIT, EARLY_WAIT, LONGEST_EARLY_WAIT = 1.3, 4, SECOND / 4
"""Times the work that found the answer; more for one that came so soon that nobody would notice."""
