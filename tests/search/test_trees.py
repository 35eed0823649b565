"""The decision tree learner, on sets of examples that are made up."""

import numpy as np
import pytest

from probe_core.plugin import learn_tree


def planted(seed, count):
    """Tests 0 and 1 choose among leaves 0, 1 and 2, at a cost of 12. The others are noise."""
    random = np.random.default_rng(seed)
    tests, leaves = random.random((50, count)) < 0.5, random.random((30, count)) < 0.2
    leaves[:3] = [tests[0], ~tests[0] & tests[1], ~tests[0] & ~tests[1]]
    leaf_costs, test_costs = random.integers(1, 9, 30), random.integers(2, 9, 50)
    leaf_costs[:3], test_costs[:2] = 2, 3
    return (leaves, leaf_costs), (tests, test_costs), np.ones(count, bool)


def leaf_for(tree, example, tests):
    while tree.branches:
        tree = tree.branches[0 if tests[tree.choice, example] else 1]
    return tree.choice


@pytest.mark.parametrize("count", [40, 64, 300])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_planted_tree(seed, count):
    leaves, tests, examples = planted(seed, count)
    tree = learn_tree(leaves, tests, examples)
    assert tree.cost == 12
    assert all(leaves[0][leaf_for(tree, i, tests[0]), i] for i in range(count))
    assert learn_tree(leaves, tests, examples, bound=12) is None


def test_packed_sets_give_the_same_tree():
    *pools, examples = planted(0, 70)
    packed = [(np.packbits(sets, axis=1, bitorder="little"), costs) for sets, costs in pools]
    assert learn_tree(*packed, examples) == learn_tree(*pools, examples)


def test_only_the_given_examples_need_a_leaf():
    leaves, tests, examples = planted(0, 40)
    leaves[0][:, 7] = False
    assert learn_tree(leaves, tests, examples) is None
    assert learn_tree(leaves, tests, leaves[0][0]) == (2, 0, ())


def test_without_tests_or_without_leaves():
    leaves, tests, examples = planted(0, 40)
    nothing = np.empty((0, 40), bool), np.empty(0, int)
    assert learn_tree(nothing, tests, examples) is None
    assert learn_tree(leaves, nothing, examples) is None
    assert learn_tree(leaves, nothing, leaves[0][1]) == (2, 1, ())


def test_it_reports_its_work_and_keeps_to_a_limit():
    random = np.random.default_rng(0)
    pools = [(random.random((40, 60)) < 0.4, np.full(40, 3)) for _ in range(2)]
    unlimited, limited = [], []
    learn_tree(*pools, np.ones(60, bool), spend=unlimited.append)
    limit = sum(unlimited) / 4
    assert learn_tree(*pools, np.ones(60, bool), seconds=limit, spend=limited.append)
    assert limit < sum(limited) < 1.5 * limit
