"""Banks built directly from a problem's text, for tests of the search's parts."""

from probe_core import Observer, parse_problem
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.table import ValueTable
from probe_core.search.bank import Bank
from probe_core.search.budget import Budget
from probe_core.search.options import Options
from probe_core.search.pcfg import node_count
from probe_core.search.rules import Rules

# The running example of Barke, Peleg and Polikarpova (OOPSLA 2020), section 2.
ANGLES = [
    ("a < 4 and a > 0", "a  4 and a  0"),
    ("<open and <close>", "open and close"),
    ("<Change> <string> to <a> number", "Change string to a number"),
]


def remove_angles(examples):
    rules = 'arg "" "<" ">" (str.replace S S S) (str.++ S S)'
    constraints = "".join(f'(constraint (= (f "{x}") "{y}"))' for x, y in examples)
    grammar = f"((S String)) ((S String ({rules})))"
    return parse_problem(f"(synth-fun f ((arg String)) String {grammar}){constraints}(check-synth)")


def bank_of(problem, inputs, prices=node_count, *, lazy=False, **options):
    function = problem.functions[0]
    rules, budget = Rules(function.grammar), Budget(Options(**options), Observer())
    evaluator = Evaluator(problem.plugins, [rule.body for rule in rules], budget)
    return Bank(
        ValueTable(evaluator, function.parameters, inputs), rules, prices, budget, lazy=lazy
    )


def grown(bank, level):
    while bank.level < level:
        for _ in bank.next_level():
            pass
    return bank


def counts(bank):
    return {level: len(rows) for level, rows in bank.start.levels.items()}
