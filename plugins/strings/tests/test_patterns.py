"""The language of patterns: what it accepts, what that means, and how it is exported."""

import re
from contextlib import suppress
from random import Random

import pytest
from exporting import answer, attempt, formula_of, python_module, run_formula

from probe_core import ProbeError, export
from probe_core.plugin import UNDEFINED
from probe_strings import STRING, tables
from probe_strings.patterns import operators
from probe_strings.patterns.syntax import compiled

ATOMS = [*"aab1-< ", r"\.", r"\d", r"\w", r"\s", r"\W", "[ab]", "[^<>]", r"[\d.-]", "[à-ü]", '"']
COUNTS = ["", "", "", "+", "+", "*", "?", "{2}", "{1,3}", "{2,}"]


def random_patterns(random, count):
    def sequence(most):
        atoms = random.choices(ATOMS, k=random.randint(1, most))
        return [atom + random.choice(COUNTS) for atom in atoms]

    found = []
    while len(found) < count:
        parts = sequence(3)
        if random.random() < 0.3:
            parts.append(f"(?:{''.join(sequence(2))}){random.choice(COUNTS)}")
        if random.random() < 0.3:
            parts[-1] = f"({parts[-1]})"
        start, end = (
            random.choice(["", "", "", r"\b", "^"]),
            random.choice(["", "", "", r"\b", "$"]),
        )
        with suppress(ValueError):
            compiled(pattern := start + "".join(parts) + end)
            found.append(pattern)
    return found


def random_text(random):
    return "".join(random.choices('aaab112-<>  ."é', k=random.randrange(14)))


def program(body):
    return answer("((s String)) String", body)


@pytest.mark.parametrize(
    ("operator", "arguments", "result"),
    [
        (operators.match, ("a K7 and M12", r"[A-Z]\d+", -1), "M12"),
        (operators.match, ("see TK-40, 2", r"TK-(\d+)", 1), "40"),
        (operators.match, ("none", r"\d+", 1), ""),
        (operators.matches, ("a1 b22", r"\d+", ", "), "1, 22"),
        (operators.largest, ("$9 $1,200.50 $80", r"\$[\d,.]+"), "$1,200.50"),
        (operators.smallest, ("3, -12 and 0.5", r"-?[\d.]+"), "-12"),
        (operators.longest, ("a bcd ef", r"\w+"), "bcd"),
        (operators.longest, ("ab cd", r"\w+"), ""),
        (operators.replace_matches, ("a <b>c</b>", "<([^<>]+)>", "\\1"), "a \\1c\\1"),
        (tables.unaccent, ("Dvořák Łø Αθήνα йが",), "Dvorak Łø Αθηνα йが"),
        (tables.pad_left, ("ab", 4, "."), "..ab"),
        (tables.pad_right, ("abc", 2, " "), "abc"),
    ],
)
def test_meaning(operator, arguments, result):
    assert operator(*arguments) == result


@pytest.mark.parametrize(
    "pattern",
    [
        *("", "a*", "a(b?)", "(a)(b)", "(a+)+", "(?:(?:a)+)+", "a|b", r"(a)\1", "(?=a)a", "a+?"),
        *("[b-a]", "a{3,2}", "a{1000}", "(a", "a" * 201, "[😀a]"),
        *(r"\w+\d", r"\d+ ?\d", "(?:a+)+b", "(?:ab?)+b", "[à-ü]+é", r"[^\d]+\s"),
        *("<[^>]+>", r"a\w+;", r"\d+(?:\.\d+)+x", r"a(?:\w+;)?", " *,", r"\b[\w.]+x?\.?;"),
    ],
)
def test_what_might_not_take_linear_time_is_refused(pattern):
    with pytest.raises(ValueError, match="pattern"):
        operators.match("a", pattern, 1)


@pytest.mark.parametrize(
    ("pattern", "unit"),
    [
        ("<[^<>]+>", "<"),
        (r"[A-Z]+\d+", "A"),
        (r"-?\d+(?:\.\d+){0,5} kg", "1"),
        (r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+", "a."),
        (r"\s+$", " "),
    ],
)
def test_a_megabyte_that_nearly_matches_is_read_once(pattern, unit):
    """With the plain expression, each of these would take hours."""
    result, text = program(f"(text.match s {STRING.show(pattern)} 1)"), unit * 2**20 + "!"
    assert result(text) == python_module(result)["f"](text) == ""


def test_a_pattern_means_what_it_does_to_re_unless_matches_touch():
    random = Random(0)
    for pattern in random_patterns(random, 300):
        for text in (random_text(random) for _ in range(20)):
            if not (compiled(pattern).is_guarded and re.search(pattern * 2, text)):
                assert operators.found(text, pattern) == re.findall(pattern, text), pattern


@pytest.mark.parametrize(
    "call",
    [
        *("match s {} 1", "match s {} 2", "match s {} (- 1)", 'matches s {} "; "'),
        *("largest s {}", "smallest s {}", "longest s {}"),
        *('replace_matches s {} ""', 'replace_matches s {} "$1\\"'),
    ],
)
def test_exports_agree(call):
    random, values = Random(call), 0
    for pattern in [r"\d+", r"-?\d+(?:\.\d+)?", *random_patterns(random, 20)]:
        result = program(f"(text.{call.format(STRING.show(pattern))})")
        function, formula = python_module(result)["f"], formula_of(result)
        for text in (random_text(random) for _ in range(6)):
            expected = attempt(result, text)
            assert attempt(function, text) == expected, (pattern, text)
            allowed = [expected, UNDEFINED] if compiled(pattern).is_guarded else [expected]
            found = run_formula(formula, [text])
            assert found in allowed, (pattern, text, formula)
            values += found not in ("", text, UNDEFINED)
    assert values > 3


def test_exported_code_reads_as_a_person_would_write_it():
    result = program(r'(text.replace_matches s "<[^<>]+>" "")')
    assert export(result, "python").endswith('return re.sub(r"<[^<>]+>", "", s)')
    assert '"TK-\\p{Nd}+"' in formula_of(program(r'(text.match s "TK-\d+" 1)'))


@pytest.mark.parametrize(("pattern", "cause"), [("s", "no constant"), ('"(a+)+"', "group")])
def test_a_formula_needs_a_pattern_that_can_be_checked(pattern, cause):
    with pytest.raises(ProbeError, match=cause):
        formula_of(program(f"(text.match s {pattern} 1)"))


def test_a_formula_drops_the_accents_that_the_operator_does():
    result, text = program("(text.unaccent s)"), "Việt Dvořák, Łø Ηράκλειο й"
    assert run_formula(formula_of(result), [text]) == result(text) == tables.unaccent(text)
