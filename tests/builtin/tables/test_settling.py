"""`probe fill` writes only the cells that the examples settle."""

from random import Random

import pytest
from command import finish, start
from tabling import fills, rows_in, table_of

from probe_core import fill
from probe_core.plugin import Domain, hookimpl

pytest.importorskip("probe_strings")

NAMES = "Ann Lee | Lee \n Bo Marsh | Marsh \n Cyrus Ng | Ng \n Di Fox | Fox \n"
PHONES = """
    (202) 555-0114 | 202-555-0114
    312.555.0190   | 312-555-0190
    7185550127     | 718-555-0127
    503-555-0163   | 503-555-0163
"""

UNLIKE = {
    "no separator": NAMES + "Plato |",
    "placeholder": NAMES + "not known |",
    "other placeholder": NAMES + "Not Assigned |",
    "total": NAMES + "Grand total |",
    "digits for letters": NAMES + "Room 12 |",
    "country code": PHONES + "+1 808 555 0109 |",
    "short number": PHONES + "555-0109 |",
    "unit": "2 kg | 2 \n 15 kg | 15 \n 7 kg | 7 \n 120 kg | 120 \n 3 lb |",
    "fraction": "lot 120 | 120 \n 35 left | 35 \n no. 7 | 7 \n a 12 b | 12 \n lot 12.5 |",
    "second number": "Room 12 | 12 \n Gate 7 north | 7 \n 204 | 204 \n Lab 5 | 5 \n Bay 4 desk 8 |",
    "no brackets": "(312) 4-01 | 312 \n (90) 5-12 | 90 \n (7) 6-85 | 7 \n (48) 1-6 | 48 \n 5-47 |",
    "another field": "a 1, Ely, X | Ely \n b, Rye, YZ | Rye \n c, Bath, W | Bath"
    "\n d e, Hull, V | Hull \n f, Flat, York, U |",
    "word ending": "red fox | Red Fox \n old inn | Old Inn \n a b | A B \n ely | Ely \n bo's |",
    "third initial": "Mia Holt | MH \n Bo Ray | BR \n Cyrus Ng | CN \n Di Fox | DF \n Dr Sue Kim |",
    "space in a handle": "mia | holt | mholt \n bo | ray | bray \n cy | ng | cng \n di | fox | dfox"
    "\n ed | van dam |",
    "blank": "a | x | a-x \n bc | yz | bc-yz \n de | w | de-w \n f | uv | f-uv \n g | |",
}


@pytest.mark.parametrize("kind", UNLIKE)
def test_a_row_that_is_unlike_the_examples_is_left_empty(kind):
    filled = fills(UNLIKE[kind])
    assert (filled.empty, filled.unfamiliar) == ([6], [6])


@pytest.mark.parametrize(
    "table",
    [
        NAMES + "Jean-Luc O'Neill | O'Neill \n Zoë Müller | Müller \n J. Poe | Poe",
        PHONES + "808 555 0109 | 808-555-0109",
        "fig | FIG \n pear tree | PEAR TREE \n plum | PLUM \n kiwi | KIWI \n 7 up! | 7 UP!",
        """
        see [a1] for more       | a1
        [bc] is closed          | bc
        moved to [def]          | def
        ask about [g7], please  | g7
        3 (three!) of [hi] came | hi
        """,
    ],
    ids=["names", "phones", "whole cells", "free notes"],
)
def test_what_the_program_passes_over_makes_no_row_unlike(table):
    assert fills(table).doubt is None


def test_a_row_in_dispute_is_found_among_many_shapes():
    random = Random(0)

    def word():
        return "".join(random.choices("abAB-'", k=7)).join("Xx")

    names = [(word(), random.choice(["Roy", "Wit", "Poe"])) for _ in range(1500)]
    rows = [*rows_in(NAMES), *([" ".join(name), name[1]] for name in names)]
    rows[1200][0] = "Ed van Dam"
    filled = fill(table_of(rows, 4), "result")
    assert filled.disputed == filled.empty == [1202]
    assert all(text == rows[row - 2][1] for row, text in filled.values.items())


def test_a_placeholder_does_not_decide_between_programs():
    assert fills(NAMES + "N/A | \n Ed van Dam | \n Flo Ray | Ray").empty == [7, 6]


def test_the_example_that_settles_most_rows_is_asked_for_first():
    rest = "N/A | \n Plato | \n Ed van Dam | \n Jo de Wit | \n" + "Al Roy | Roy \n" * 4
    filled = fills(NAMES + rest)
    assert (filled.empty, filled.doubt.row, filled.doubt.also) == ([8, 9, 7, 6], 8, (9,))


def test_one_more_example_settles_its_like():
    fills(NAMES + "Plato | Plato \n Homer | Homer \n Al Roy | Roy", examples=5)


def test_two_columns_that_agree_in_the_examples_are_rivals():
    fills("""
        york | york  | YORK
        bath | bath  | BATH
        ely  | ely   | ELY
        hull | hull  | HULL
        rye  | leeds |
        deal | deal  | DEAL
    """)


def test_a_label_for_everything_else_is_not_given_to_a_new_key():
    fills("""
        NW-10 | north
        SE-22 | south
        NW-7  | north
        SE-31 | south
        NW-85 | north
        SE-4  | south
        XY-46 |
    """, examples=6)  # fmt: skip


def test_scores_are_not_compared_as_text():
    scores = [72, 45, 88, 31, 64, 100, 9]
    rows = [(score, "pass" if score >= 50 else "fail") for score in scores]
    filled = fill(table_of(rows, 5), "result", timeout=20)
    assert (filled.data, filled.doubt.row in (7, 8)) == (None, True)
    assert "by their digits" in filled.result.doubts[-1]


def test_a_condition_that_fits_by_chance_is_refused():
    rows = rows_in("""
        Ava | 88 | Pass \n Ben | 35 | Fail \n Cal | 72 | Pass \n Dot | 41 | Fail
        Eli | 95 | Pass \n Fay | 79 | Pass
    """)
    assert fill(table_of(rows, 5), "result", timeout=20).data is None


def test_a_column_of_two_keys_gives_the_condition():
    fills("""
        20.00  | out | -20.00
        145.10 | in  | 145.10
        8.99   | out | -8.99
        15.00  | in  | 15.00
        31.45  | out | -31.45
        7.30   | in  | 7.30
        118.00 | out | -118.00
    """, examples=5)  # fmt: skip


def test_a_letter_that_most_outputs_add_is_a_constant():
    fills("""
        3  | cup   | 3 cups
        1  | room  | 1 room
        12 | chair | 12 chairs
        1  | pen   | 1 pen
        2  | table | 2 tables
        1  | key   | 1 key
        21 | map   | 21 maps
    """, examples=5)  # fmt: skip


def test_parts_that_the_examples_have_side_by_side_are_not_joined_from_afar():
    class WithoutPieces:
        @hookimpl(wrapper=True)
        def probe_pieces(self):
            yield
            return []

    rows = """
        see AB-12 today    | AB-12
        re: XYZ-7, please  | XYZ-7
        HR-870             | HR-870
        closed IT-5521.    | IT-5521
        on 2 of QA-14 by 9 |"""
    assert fills(rows, plugins=[WithoutPieces()]).unfamiliar == [6]
    fills(f"{rows} QA-14")  # a pattern finds the code whole


def test_odd_rows_do_not_buy_a_program_that_drops_their_characters():
    rows = rows_in("""
        A-fig | fig \n B-pear | pear \n C-quince | quince \n D-lime | lime
        F-#ann | #ann \n G-top10 | top10 \n H-yam | yam
    """)
    values = fill(table_of(rows, 4), "result").values
    assert 8 in values and all(text == rows[row - 2][1] for row, text in values.items())


def test_an_odd_row_adds_no_step_that_the_examples_do_not_need():
    filled = fills(NAMES + "Hal =A1 | \n Al O'Neil | O'Neil")
    assert filled.result("Jo Lee-Wit") == "Lee-Wit"


def test_a_threshold_is_not_guessed_and_truths_are_spelt_as_the_examples_are():
    rows = [(n, str(n > 20).lower()) for n in (3, 10, 5, 8, 25, 40, 33, 61, 17, 2, 90)]
    filled = fill(table_of(rows, 8), "result", types={"a": "int", "result": "bool"})
    assert (filled.values, filled.empty) == ({11: "false", 12: "true"}, [10])


def test_a_wider_mask_is_a_rival():
    pytest.importorskip("probe_bitvec")
    types = dict.fromkeys(["a", "result"], "(_ BitVec 8)")
    fills("0x12 | 2 \n 0x35 | 5 \n 0x41 | 1 \n 0x76 | 6 \n 0x88 | \n 0x93 | 3", types=types)


def test_a_year_that_the_examples_share_is_no_constant_when_it_is_shortened():
    fills("""
        A/2023/17460  | 17460-23
        A/2023/940512 | 940512-23
        A/2023/88037  | 88037-23
        A/2023/561794 | 561794-23
        A/2021/35918  | 35918-21
    """)


def test_a_program_that_cuts_words_is_no_rival_of_one_that_does_not():
    fills("""
        refund for #482 approved | 482
        #77 shipped on 3 May     | 77
        2 items short of #9054   | 9054
        cancel #3301 please      | 3301
        paid 45 against #28      | 28
    """)


@pytest.mark.parametrize("space", "\xa0\u202f\u3000")
def test_an_unusual_space_parts_words_in_the_table_and_in_its_program(space):
    filled = fills(NAMES + f"Kit{space}Day | Day \n Al Roy | Roy")
    assert filled.result(f"Kit{space}Day") == "Day"


def test_an_unusual_space_that_is_only_copied_stays():
    filled = fills("a b | A B \n cd | CD \n e f g | E F G \n h | H \n i\xa0j | I\xa0J")
    assert filled.result.body.size == 2


def test_a_step_whose_values_cannot_be_hashed_is_compared():
    domain = Domain("bags", interface=1)
    domain.sort("Bag", list, key=tuple, from_cell=str.split, to_cell=" ".join)

    @domain.operator("bag.sorted")
    def _(bag: list) -> list:
        return sorted(bag)

    rows = "b a | a b \n z c d | c d z \n k | k \n y x | x y \n q p o | o p q"
    fills(rows, plugins=[domain], types={"a": "Bag", "result": "Bag"})


def test_force_passes_over_the_one_example_that_no_program_fits():
    rows = rows_in(NAMES + "Al Roy | Qz#1 \n Jo Wit | Wit")
    filled = fill(table_of(rows, 5), "result", timeout=3, force=True)
    assert (filled.values, filled.exceptions) == ({7: "Wit"}, [6])


def test_a_plugin_says_which_rows_are_like_the_examples():
    domain = Domain("lengths", interface=1)

    @domain.hook
    def probe_likeness(term, parent, examples):
        longest = max(len(value) for value, *_ in examples)
        return (lambda value, *_: len(value) <= longest) if parent is None else None

    fills(NAMES + "Al Whitfield | \n Jo Wit | Wit", plugins=[domain])


def test_a_row_on_which_a_plugin_s_test_raises_is_unlike():
    domain = Domain("short", interface=1)

    @domain.hook
    def probe_likeness(parent):
        return (lambda value, *_: value[1] != "") if parent is None else None

    assert fills(NAMES + "Malcolm X | \n Jo Wit | Wit", plugins=[domain]).unfamiliar == [6]


def test_the_command_names_the_empty_rows_and_writes_no_guess_in_place(tmp_path):
    def probe_fill(*options):
        return finish(start("fill", path, "--target", "result", "-o", path, *options))

    rows = rows_in(NAMES + "Al Roy | Roy \n Plato | Plato")
    (path := tmp_path / "t.csv").write_bytes(table_of(rows, 4))
    done = probe_fill()
    assert (done.returncode, path.read_bytes()) == (3, table_of(rows, 5))
    assert "left 1 row empty" in done.stderr and "unlike every example: row 7" in done.stderr
    done = probe_fill("--force")
    assert (done.returncode, path.read_bytes()) == (0, table_of(rows, 6))
    assert "guessed in 1 row" in done.stderr
