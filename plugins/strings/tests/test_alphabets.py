"""An output with a character that comes from nowhere makes a problem infeasible."""

import pytest

from probe_core import parse_problem, solve

CUTS = "(str.++ S S) (str.substr S I I) (str.replace S S S)"


def outcome(rules, output):
    grammar = f"((S String) (I Int)) ((S String (s {rules})) (I Int (0 1 (+ I I) (str.len S))))"
    text = f"""(define-fun marked ((t String)) String (str.++ t "!"))
        (synth-fun f ((s String)) String {grammar})
        (constraint (= (f "ab") "b")) (constraint (= (f "Ada") "{output}")) (check-synth)"""
    return solve(parse_problem(text), search="unrealizable", timeout=60)


def test_the_reason_names_the_example_and_the_character():
    result = outcome(f'"-" {CUTS}', "a-D")
    assert result.status == "infeasible"
    assert '"a-D" for (f "Ada")' in result.reason and result.reason.endswith('has "D"')


@pytest.mark.parametrize(
    ("rules", "output"),
    [
        (CUTS, "aAd"),
        (f'"xD" {CUTS}', "D"),
        (f"(marked S) {CUTS}", "!"),
        (f"(str.from_int I) {CUTS}", "7"),
        (f"(str.from_code I) {CUTS}", "D"),
        (f"(Constant String) {CUTS}", "D"),
    ],
)
def test_nothing_is_claimed_of_a_character_that_has_a_source(rules, output):
    assert outcome(rules, output).status == "unknown"
