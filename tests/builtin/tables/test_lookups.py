"""A cell, or a part of it, that is a function of a key."""

from random import Random

import pytest
from exporting import attempt, formula_of, python_module, run_formula
from tabling import fills, probe_fill, rows_in, table_of

from probe_core import fill
from probe_core.builtin.tables.lookups.evidence import borne_out
from probe_core.builtin.tables.lookups.operators import looked_up, lookup
from probe_core.domains.loading import load_plugins
from probe_core.plugin import UNDEFINED, Variable

pytest.importorskip("probe_strings")

PLANS = """
    s | small \n m | medium \n l | large \n s | small \n m | medium
    xl | \n l | large \n xs | \n xs | \n sm | \n m | medium
"""

LOOKED_UP = {
    "the only column, with no key twice": """
        s | tiny \n m | usual \n l | huge \n k | child \n t | tall \n xl | \n l | huge \n s | tiny
    """,
    "one column of several": """
        1 | tea | 2.50 \n 2 | coffee | 3.10 \n 3 | tea | 2.50 \n 4 | cake | 4.00 \n 5 | soup | 5.20
        6 | cake | 4.00 \n 7 | pie |
    """,
    "many keys to a value": """
        oak | tree \n elm | tree \n oak | tree \n rye | grass \n rye | grass
        ivy | \n elm | tree \n oat |
    """,
    "numbers as keys": """
        a | 101 | Sales \n b | 102 | Legal \n c | 101 | Sales \n d | 205 | Stores \n e | 102 | Legal
        f | 205 | Stores \n g | 103 | \n h | 300 |
    """,
    "a part of the input": """
        al@x.io | Xen \n bo@y.org | Yarrow \n cy@x.io | Xen \n di@z.net | Zinc \n ed@y.org | Yarrow
        flo@z.net | Zinc \n gus@w.io |
    """,
    "a part of the output": """
        Ann Lee | m | Dear Mr Lee, \n Bo Ray | f | Dear Ms Ray, \n Cy Ng | m | Dear Mr Ng,
        Di Fox | f | Dear Ms Fox, \n Ed Poe | p | Dear Prof Dr Poe,
        Al Roy | p | Dear Prof Dr Roy, \n Jo Wit | x |
    """,
    "two parts": """
        A | r | Apple (red) \n B | g | Bean (green) \n A | g | Apple (green) \n C | r | Corn (red)
        B | y | Bean (yellow) \n C | y | Corn (yellow) \n D | r |
    """,
    "two keys that agree in the examples": """
        1 | a | x | One \n 2 | b | y | Two \n 3 | a | x | One \n 4 | c | z | Six \n 5 | b | y | Two
        6 | c | z | Six \n 7 | a | w | \n 8 | a | y |
    """,
    "a copy that comes again by chance": """
        n | 2023 | North 2023 \n s | 2024 | South 2024 \n n | 2023 | North 2023
        w | 2021 | West 2021 \n s | 2024 | South 2024 \n w | 2021 | West 2021 \n n | 2024 |
    """,
}


@pytest.mark.parametrize("kind", LOOKED_UP)
def test_only_the_keys_that_are_shown_are_filled(kind):
    assert "table.lookup" in str(fills(LOOKED_UP[kind], examples=5, timeout=20).result.body)


def test_new_keys_are_asked_about_the_most_frequent_first():
    filled = fills(PLANS, examples=5)
    assert filled.new_keys == {"xs": [9, 10], "xl": [7], "sm": [11]}
    assert (filled.empty, filled.doubt.row, filled.doubt.values) == ([9, 10, 7, 11], 9, ())
    done = probe_fill("-", "--target", "result", table=table_of(rows_in(PLANS), 5))
    assert done.returncode == 3
    assert b'no example has the key "xs": rows 9, 10' in done.stderr
    assert b"best next example: row 9\n" in done.stderr


def test_with_no_key_twice_a_row_that_would_bear_it_out_is_asked_for():
    rows = rows_in("""
        1 | s | tiny \n 2 | m | usual \n 3 | l | huge \n 4 | k | child
        5 | l | huge \n 6 | xl | \n 7 | s | tiny
    """)
    filled = fill(table_of(rows, 4), "result")
    assert (filled.data, filled.doubt.row, filled.doubt.values) == (None, 6, ("huge",))
    assert fill(table_of(rows, 5), "result").values == {8: "tiny"}


def test_a_program_that_computes_the_values_is_preferred():
    fills("3 | March \n 3 | March \n 7 | July \n 7 | July \n 1 | January \n 9 | September", 5)


def test_a_slip_is_named_and_not_looked_up():
    rows = rows_in("""
        Ann Lee | Lee \n Bo Ray | Ray \n Cy Ng | Ng \n Di Fox | Qox \n Ed Poe | Poe
        Ann Lee | \n Di Fox | \n Bo Ray |
    """)
    filled = fill(table_of(rows, 5), "result", timeout=4)
    assert (filled.data, [*filled.missed, *filled.exceptions][:1]) == (None, [5])


def test_every_example_gives_its_key():
    random = Random(0)
    names = {f"k{i}": "".join(random.choices("abcdefgh", k=7)) for i in range(400)}
    keys = [*["k0", "k1"] * 3, *names]
    rows = [(at + 1000, key, names[key]) for at, key in enumerate([*keys, "k399", "k250"])]
    filled = fill(table_of(rows, len(keys)), "result", timeout=6)
    assert list(filled.values.values()) == [names["k399"], names["k250"]]


def test_agreement_that_chance_would_give_is_no_evidence():
    once = [1] * 5
    assert borne_out(["abcad"], "vwxvy", once) == {"abcad"}
    assert borne_out(["abcad"], "vvwvw", once) == set()
    assert borne_out(["abcde"], "vwxyz", [2, 1, 1, 1, 1]) == {"abcde"}
    others = ["aabcd", "abacd", "abbcd", "abcbd"]
    assert borne_out(["abcad", *others], "vwxvy", once) == set()
    assert borne_out(["abcab", *others], "vwxvw", once) == {"abcab"}


def test_any_text_may_be_a_key_or_a_value():
    random, plugins = Random(0), load_plugins()
    key = Variable("key", plugins.sort_of(str))
    for _ in range(200):
        texts = ["".join(random.choices("a=|\\\n", k=random.randrange(4))) for _ in range(6)]
        entries = dict(zip(texts[:3], texts[3:]))
        constant = looked_up(key, entries, plugins).arguments[1].value
        assert {each: lookup(each, constant) for each in entries} == entries
        assert attempt(lookup, "b", constant) is UNDEFINED


def test_its_code_knows_the_same_keys():
    result = fills('s | {1} \n S | a "b" \n * | c=d \n s | {1} \n S | a "b"', 4).result
    function, formula = python_module(result)["result"], formula_of(result)
    for key, value in {"s": "{1}", "S": 'a "b"', "*": "c=d", "t": UNDEFINED}.items():
        assert attempt(function, key) == run_formula(formula, [key]) == value
