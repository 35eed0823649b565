"""The operators for tables, and the constants that examples suggest."""

import pytest

from probe_strings import STRING, tables


@pytest.mark.parametrize(
    ("operator", "arguments", "result"),
    [
        (tables.before, ("a.b.c", "."), "a"),
        (tables.after, ("a.b.c", "."), "b.c"),
        (tables.before_last, ("a.b.c", "."), "a.b"),
        (tables.before_last, ("Makefile", "."), "Makefile"),
        (tables.after_last, ("a.b.c", "."), "c"),
        (tables.field, ("a,,c", ",", -3), "a"),
        (tables.field, ("a,b", ",", 3), ""),
        (tables.number, ("v10.04b", 2), "04"),
        (tables.letters, ("Zoë-2",), "Zoë"),
        (tables.trim, ("  a   b ",), "a b"),
        (tables.initials, ("ada  king lovelace", "."), "a.k.l"),
        (tables.month_name, ("09",), "September"),
        (tables.month_name, ("13",), ""),
        (tables.month_number, ("SEPT",), "09"),
        (tables.unpad, ("000",), "0"),
        (tables.pad, ("7", 3), "007"),
        (tables.left, ("abcd", -1), "abc"),
        (tables.right, ("abcd", -1), "bcd"),
    ],
)
def test_meaning(operator, arguments, result):
    assert operator(*arguments) == result


@pytest.mark.parametrize(
    ("examples", "wanted", "unwanted"),
    [
        ({"Ann Lee": "Dear Ann,", "Bo Ray": "Dear Bo,"}, {"Dear ", ",", " "}, "Ann"),
        ({"2024-01-31": "31/01/2024", "2024-06-05": "05/06/2024"}, {"/", "-"}, "2024"),
        ({"al@one.com": "al@new.com", "jo@two.com": "jo@new.com"}, {"@new.com"}, "jo"),
        ({"020 7946": "0044207946", "0113 496": "0044113496"}, {"0044"}, "7946"),
        ({"a, id=1": "1", "b, id=22": "22"}, {", ", "id="}, "22"),
        ({"x.png": "image", "y.txt": "other", "z.png": "image"}, {"image", "other"}, "txt"),
    ],
)
def test_constants_are_what_the_inputs_do_not_explain(examples, wanted, unwanted):
    found = list(STRING.constants([((given,), output) for given, output in examples.items()]))
    assert wanted <= set(found)
    assert not any(unwanted in constant for constant in found)


def test_no_examples_suggest_only_the_empty_string():
    assert list(STRING.constants([])) == [""]
