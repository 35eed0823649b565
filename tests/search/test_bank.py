"""The bank against a brute-force enumerator, on small random grammars."""

from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
from banking import bank_of, grown

from probe_core import parse_problem
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.table import ValueTable
from probe_core.problem.terms import evaluate
from probe_core.search.storage.boxes import boxes_of
from probe_core.search.storage.store import Store

INPUTS = [(0, 3), (2, -1), (5, 5), (2**61, 4)]
NUMBERS = "x|y|0|1|A|B|(+ N N)|(+ A A)|(- N N)|(* A A)|(* B B)|(- A)|(div N N)|(ite P N N)|(+ x (* N N))|(twice N)"  # noqa: E501
TRUTHS = "(< N N)|(= N N)|(not P)|(and P P)|(or P P)|true"


def random_problem(random):
    def rules(choices, count):
        chosen = " ".join(random.choices(choices.split("|"), k=count))
        return "".join(random.choice("AB") if each == "N" else each for each in chosen)

    return parse_problem(f"""
        (define-fun twice ((n Int)) Int (+ n n))
        (synth-fun f ((x Int) (y Int)) Int ((A Int) (B Int) (P Bool))
          ((A Int (x {rules(NUMBERS, 4)})) (B Int ({rules(NUMBERS, 4)}))
           (P Bool ({rules(TRUTHS, 3)}))))
        (check-synth)""")


def behaviour(term):
    return tuple(evaluate(term, {"x": x, "y": y}) for x, y in INPUTS)


def brute_force(grammar, cost, combine, last):
    """The least level of each behaviour, from every term there is."""
    groups = grammar.by_nonterminal()

    @cache
    def terms(name, level):
        names, found = [name], []
        for production in (p for each in names for p in groups[each]):
            if production.is_chain:
                names += set(production.children).difference(names)
                continue
            for levels in product(range(1, level), repeat=len(production.children)):
                if cost(production) + combine(levels) == level:
                    parts = product(*map(terms, production.children, levels))
                    found += map(production.build, parts)
        return found

    levels = range(last, 0, -1)
    return {behaviour(term): level for level in levels for term in terms(grammar.start, level)}


def banked(bank, last):
    found = {}
    for level, rows in bank.start.levels.items():
        for row in rows if level <= last else ():
            term = bank.term_at(bank.rules.start, row)
            values = bank.table.evaluator.decode(term.sort, bank.start.store.rows[row])
            assert bank.rules.grammar.derives(term)
            assert tuple(values) == behaviour(term) not in found
            found[behaviour(term)] = level
    return found


@pytest.mark.parametrize("seed", range(40))
def test_by_cost(seed):
    random = Random(seed)
    problem = random_problem(random)
    grammar = problem.functions[0].grammar
    prices = {p: random.randint(1, 1 + seed % 3) for p in grammar.productions}
    last = 5 + seed % 3
    bank = grown(bank_of(problem, INPUTS, prices.get, lazy=seed % 2 == 0), last)
    assert banked(bank, last) == brute_force(grammar, prices.get, sum, last)


@pytest.mark.parametrize("seed", range(20))
def test_scanning_ahead_offers_every_behaviour_at_its_level(seed, monkeypatch):
    monkeypatch.setattr("probe_core.search.bank._SMALL", seed % 4 * 10)
    problem = random_problem(Random(seed))
    bank, offered = bank_of(problem, INPUTS, lazy=True), {}
    for level in range(1, 7):
        for block in filter(None, bank.next_level()):
            for serial in block.serials:
                offered.setdefault(behaviour(bank.origins.term(serial)), level)
    assert offered == brute_force(problem.functions[0].grammar, lambda p: p.size, sum, 6)


@pytest.mark.parametrize("seed", range(12))
def test_by_height(seed):
    problem = random_problem(Random(seed))
    tallest = lambda heights: max(heights, default=0)  # noqa: E731
    expected = brute_force(problem.functions[0].grammar, lambda _: 1, tallest, 3)
    assert banked(grown(bank_of(problem, INPUTS, None), 3), 3) == expected


@pytest.mark.parametrize("seed", range(6))
def test_programs_can_be_replayed_on_other_inputs(seed):
    bank = grown(bank_of(random_problem(Random(seed)), INPUTS), 7)
    other = ValueTable(bank.table.evaluator, bank.table.variables, [(7, -7), (1, 0)])
    serials = bank.start.store.labels[::3].copy()
    expected = [other.row(bank.origins.term(serial)).tolist() for serial in serials]
    assert bank.origins.replay(serials, other).tolist() == expected


def test_rows_with_one_hash_stay_apart():
    store = Store(Evaluator(random_problem(Random(0)).plugins, []), 2)
    rows = np.random.default_rng(0).integers(-(2**62), 2**62, (300_000, 2))
    assert len(np.unique(store.tags(rows)[: len(rows)])) < len(rows)
    store.add(rows)
    store.add(rows)
    assert np.array_equal(store.find(rows), np.arange(len(rows)))
    assert store.count == len(rows)


@pytest.mark.parametrize("arity", range(5))
def test_the_boxes_of_a_total_are_all_the_costs_that_add_up_to_it_in_order(arity):
    random = Random(arity)
    children = [
        {cost: range(cost, cost + random.randint(1, 3)) for cost in sorted(costs)}
        for costs in (random.sample(range(1, 9), 5) for _ in range(arity))
    ]
    for total in range(8 * arity + 2):
        choices = (costs for costs in product(*children) if sum(costs) == total)
        expected = [tuple(map(dict.get, children, costs)) for costs in choices]
        assert boxes_of(total, children) == expected
