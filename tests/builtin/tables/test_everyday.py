"""Everyday tables with five examples. A cell with no result must stay empty."""

import pytest
from tabling import fills, rows_in, table_of

from probe_core import fill

TABLES = {
    "a house number that is not there": """
        8 Mill Lane | Mill Lane \n 140 Quay Road | Quay Road \n 27 Kingsway | Kingsway
        3 Old Bank Row | Old Bank Row \n 66 Fen Way | Fen Way
        9A Ash Grove | Ash Grove \n 5 Strand | Strand \n Ivy House |
    """,
    "a title that is not there": """
        Dr. Ida Roy | Ida Roy \n Mr. Ben Ott | Ben Ott \n Mrs. Una Fry | Una Fry
        Ms. Jo Ames | Jo Ames \n Prof. Al Dunn | Al Dunn \n Mr. Ed Lim | Ed Lim \n K. Orr |
    """,
    "a label inside a word": """
        a=1;host=elm;b=2 | elm \n host=oak;a=3 | oak \n b=4;c=5;host=fir | fir
        c=6;host=yew;a=7 | yew \n host=ash | ash \n a=8;host=box | box \n a=9;vhost=bay |
    """,
    "minutes of one digit": """
        14 | 25 | 14:25 \n 8 | 40 | 8:40 \n 19 | 55 | 19:55 \n 6 | 10 | 6:10 \n 21 | 35 | 21:35
        7 | 05 | 7:05 \n 16 | 4 |
    """,
    "a number too short for a year": """
        Heat 1995 | 1995 \n Apollo 13, 1995 cut | 1995 \n 2 Days (2007) | 2007 \n Up 2009 | 2009
        Jaws 1975 US | 1975 \n Big 1988 | 1988 \n Rocky 2 |
    """,
    "a code of another length": """
        GB 0417 | x0417 \n FRA 9921 | x9921 \n D 5530 | x5530 \n NL 7002 | x7002 \n ITA 1184 | x1184
        ES 0046 | x0046 \n PT 31007 |
    """,
    "nothing to replace": """
        a/b.c | a>b.c \n d/e/f | d>e>f \n gh/i/j/k | gh>i>j>k \n l/m | l>m \n no/p/q | no>p>q
        r.s | r.s \n t:u |
    """,
    "marks inside words": """
        Well, then! | Well then \n Who's there? | Whos there \n Go; now. | Go now
        Fine: (go) on | Fine go on \n So, it's late. | So its late \n Don't, please! | Dont please
    """,
    "two units": """
        3 m | 300 \n 45 cm | 45 \n 2.5 m | 250 \n 110 cm | 110 \n 6 m | 600
        8 cm | 8 \n 0.75 m | 75 \n 14 m | 1400 \n 12 mm | \n 2 km |
    """,
    "two units, by their zeros": """
        3 km | 3000 \n 14 km | 14000 \n 400 m | 400 \n 11 km | 11000 \n 650 m | 650
        32 m | 32 \n 120 km | 120000 \n 2.5 km | \n 4 ft |
    """,
    "a unit in its own column": """
        3 | km | 3000 \n 14 | km | 14000 \n 400 | m | 400 \n 11 | km | 11000 \n 650 | m | 650
        32 | m | 32 \n 2.5 | km | 2500
    """,
    "digits that only some rows have": """
        020 | 7946 | 0207946 \n 0161 | 4960 | 01614960 \n | 5512 | 5512 \n 029 | 2018 | 0292018
        0113 | 4961 | 01134961 \n 028 | 9018 | 0289018
    """,
    "a key of two columns": """
        tea | cup | 71 | 2.10 \n soup | cup | 72 | 3.75 \n tea | pot | 73 | 5.00
        tea | cup | 74 | 2.10 \n soup | pot | 75 | 9.40
        soup | cup | 76 | 3.75 \n tea | pot | 77 | 5.00 \n tea | mug | 78 |
    """,
    "a last word that is looked up": """
        4 Elm Ln | 4 Elm Lane \n 19 Bay Dr | 19 Bay Drive \n 7 Red Fox Ct | 7 Red Fox Court
        52 Park Ln | 52 Park Lane \n 310 Lake Dr | 310 Lake Drive
        6 Kent Ln | 6 Kent Lane \n 81 Moor Dr | 81 Moor Drive \n 2 Bow Ln | 2 Bow Lane \n 9 Ash Pl |
    """,
    "places or significant digits": """
        2.718281 | 2.718 \n 3.141592 | 3.142 \n 1.414213 | 1.414 \n 6.283185 | 6.283
        9.869604 | 9.870 \n 7.389056 | 7.389 \n 23.140692 |
    """,
}


@pytest.mark.parametrize("kind", TABLES)
def test_the_rows_that_the_examples_settle_are_filled(kind):
    fills(TABLES[kind], examples=5, timeout=20)


@pytest.mark.parametrize(
    "table",
    [
        """
        al | 13/07/24 | off \n bo | 11/03/25 | work \n cy | 18/05/23 | work \n di | 08/09/24 | off
        ed | 02/06/22 | work \n flo | 19/06/24 | \n gus | 21/06/25 |
        """,
        """
        hot tea | tea hot \n one big dog | dog big one \n p q r s | s r q p \n new moon | moon new
        in and out | out and in \n quick silver fox |
        """,
    ],
    ids=["digits that dates share", "words in reverse"],
)
def test_a_program_that_fits_by_chance_writes_nothing(table):
    assert not any(fill(table_of(rows_in(table), 5), "result", timeout=4).values.values())
