"""An answer that may only have memorised its examples says so, and one that is sound does not."""

import json
from itertools import product

import pytest
from attrs import evolve
from command import EASY, probe, problem
from places import ROOT

from probe_core import fill, from_examples, parse_problem, read_problem, solve
from probe_core.problem.terms import Literal, subterms
from probe_core.solution.solver import assessed

EXAMPLES = ROOT / "examples"
NOISE = {1: 917, 2: 13, 3: 5521, 4: 72}
LISTING = problem(NOISE, "x 3 (Constant Int) (ite (<= E E) E E)")


def constants(result):
    return {node.value for node in subterms(result.body) if isinstance(node, Literal)}


def test_a_list_of_the_examples_is_an_answer_with_doubts(tmp_path):
    (task := tmp_path / "task.sl").write_text(LISTING)
    done = probe("solve", task)
    assert done.returncode == 0 and "5521" in done.stdout and "doubt" not in done.stdout
    assert "serve only one example each: (f 1), (f 2), (f 3), (f 4)" in done.stderr
    assert "the most useful would be for x = " in done.stderr
    response = json.loads(probe("solve", task, "--json").stdout)
    assert response["status"] == "solved" and len(response["doubts"]) == 2
    assert response["next_example"]["x"] not in map(str, NOISE)


def test_an_answer_taken_from_an_unfinished_search_has_the_same():
    result = solve(parse_problem(LISTING))
    assert assessed(evolve(result, doubts=())).doubts == result.doubts != ()


def test_arithmetic_that_fits_by_chance_is_doubted():
    result = solve(parse_problem(problem({2: 7, 3: 4, 4: 9}, "x 1 (+ E E) (- E E) (* E E)")))
    assert "longer than the outputs" in result.doubts[0]


def test_steps_that_each_serve_one_example_are_doubted():
    pytest.importorskip("probe_strings")
    pairs = {"a cat": "a feline", "the dog": "the canine", "my cow": "my bovine"}
    words = " ".join(f'"{text.split()[1]}"' for pair in pairs.items() for text in pair)
    grammar = f"((S String (x (str.replace S K K))) (K String ({words})))"
    result = solve(from_examples(pairs, grammar=grammar))
    assert any("only one example each" in doubt for doubt in result.doubts)
    assert result.next_example["x"] not in pairs


def test_each_function_has_its_own():
    other = EASY.replace("(check-synth)", "").replace(" f ", " g ").replace("(f ", "(g ")
    assert solve(parse_problem(other + LISTING)).doubts == solve(parse_problem(LISTING)).doubts


@pytest.mark.parametrize(
    "examples",
    [
        {1: 2, 2: 4, 5: 10},
        {(1, 2): 3, (4, 4): 8, (5, 2): 7},
        {(1, 5): 5, (7, 2): 7, (3, 9): 9, (8, 4): 8, (20, 31): 31},
        {1: 5, 2: 5, 9: 5},
        {bits: sum(bits) > 1 for bits in product([False, True], repeat=3)},
    ],
)
def test_a_short_answer_or_a_whole_truth_table_has_none(examples):
    result = solve(from_examples(examples))
    assert (result.status, result.doubts, result.next_example) == ("solved", (), None)


@pytest.mark.parametrize("name", ["max", "initials", "remove-angles"])
def test_nor_has_a_proved_answer_or_an_example_of_ours(name):
    pytest.importorskip("probe_strings")
    assert solve(read_problem(EXAMPLES / f"{name}.sl")).doubts == ()


def test_our_grammar_has_no_constant_for_an_output_of_one_example():
    result = solve(from_examples(NOISE), timeout=60)
    assert result.doubts and constants(result).isdisjoint(NOISE.values())


def test_a_constant_that_several_examples_need_is_still_found():
    assert constants(solve(from_examples({0: 777, 1: 778, 5: 782}))) == {777}
    shared = {1: 777, 2: 777, 3: 777, 11: 55, 12: 55, 15: 55}
    assert {777, 55} <= constants(solve(from_examples(shared)))
    assert solve(parse_problem("(synth-fun f () Int) (constraint (= f 777))"))() == 777


@pytest.mark.parametrize("meaning, body", [(lambda x: 5, "5"), (lambda x: x + 5, "(+ x 5)")])
def test_a_small_constant_is_written_and_not_added_up(meaning, body):
    assert str(solve(from_examples({x: meaning(x) for x in (1, 2, 9)})).body) == body


def table(pairs, *open_rows):
    rows = [*(f"{x},{y}" for x, y in pairs.items()), *(f"{x}," for x in open_rows)]
    return "\n".join(["x,y", *rows, ""]).encode()


TYPES = {"x": "int", "y": "int"}


def test_a_table_is_not_filled_from_a_program_that_memorises(tmp_path):
    (file := tmp_path / "table.csv").write_bytes(original := table(NOISE, 2, 9))
    command = ["fill", file, "--target", "y", "--type=x=int", "--type=y=int", "--output", file]
    done = probe(*command)
    assert (done.returncode, done.stdout, file.read_bytes()) == (1, "", original)
    assert "memorise" in done.stderr and "fill in row 7" in done.stderr
    done = probe(*command, "--force")
    assert done.returncode == 0 and "doubt: " in done.stderr
    assert b"\n2,13\n9," in file.read_bytes() and not file.read_bytes().endswith(b",\n")


def test_the_same_from_python():
    refused = fill(table(NOISE, 9), "y", types=TYPES)
    assert (refused.data, refused.result.status, refused.doubt.row) == (None, "unknown", 6)
    assert refused.result.doubts and refused.memorising is not None
    assert list(fill(table(NOISE, 9), "y", types=TYPES, force=True).values) == [6]


def test_to_memorise_is_right_where_every_row_repeats_an_example():
    assert fill(table(NOISE, 3, 1), "y", types=TYPES).values == {6: "5521", 7: "917"}


def test_nor_is_a_table_filled_with_cells_that_are_mostly_unlike_the_examples():
    pytest.importorskip("probe_strings")
    pairs = {"a 10": 10, "bb 205": 205, "c 37": 37, "dd 4": 4}
    refused = fill(table(pairs, "e 5", "none", "nil", "n/a", "nothing"), "y")
    assert refused.data is None and "4 of its 5 cells" in refused.result.doubts[0]


def test_copied_text_does_not_hide_a_part_that_memorises():
    pytest.importorskip("probe_strings")
    names = ["Wolfeschlegel", "Featherstonehaugh", "Papadopoulos", "Vanderbilt", "Montgomery"]
    pairs = {name: f"{name} {code}" for name, code in zip(names, [71, 13, 58, 94, 36])}
    assert fill(table(pairs, "Ramanujan"), "y", timeout=5).data is None
