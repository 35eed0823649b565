"""`probe fill` with patterns, accents and padding. A cell with no result must stay empty."""

import pytest
from tabling import fills, rows_in, table_of

from probe_core import fill, load_plugins
from probe_core.plugin import FillTask, Literal, Variable, evaluate
from probe_strings import STRING
from probe_strings.pieces import pieces

CODES = """
    lift A310 stuck since 7am | A310
    new cable for C52, tested | C52
    H8 creaks                 | H8
    took 25 min at B1907.     | B1907
"""

PATTERNS = {
    r'(text.match a "[A-Z]\d+" 1)': CODES
    + "floor 2 has E77 | E77 \n XE77 is new | \n E7 or E8 | \n E7-B too | \n all fine |",
    r'(text.match a "[A-Z]\d+" (- 1))': """
        A1 then C17 | C17 \n only H33 here | H33 \n B5, B60 and E2 down | E2 \n F450 to F46 ok | F46
        G5 G7 G6 x | G6
    """,
    r'(text.match a "\d{3}-\d{3}-\d{4}" 1)': """
        call 202-555-0114 after 5 | 202-555-0114 \n 2 calls from 312-555-0190. | 312-555-0190
        718-555-0127 is hers | 718-555-0127 \n room 12, tel 503-555-0163, Al | 503-555-0163
        on 2024-01-05 rang 808-555-0109 | 808-555-0109 \n seen 2024-02-11 |
    """,
    r'(text.match a "\bv(\d+(?:\.\d+)+)" 1)': """
        now v1.2.3 on 4 hosts | 1.2.3 \n v10.0 is out | 10.0 \n bug 77 in v2.14.1, fixed | 2.14.1
        undo (v3.1). | 3.1 \n 2 nodes run v4.0.12 | 4.0.12 \n took 2.5 hours |
    """,
    r'(text.matches a "@(\w+)" ", ")': """
        thanks @ann and @bo_b! | ann, bo_b \n @cy hello | cy \n cc @di, @ed, @flo | di, ed, flo
        ping @gus. | gus \n hi @hal and @zoë | hal, zoë \n write to al@x.org |
    """,
    r'(text.smallest a "\d+(?:\.\d+)*")': """
        sizes 12, 7 and 30 | 7 \n 4.5 or 10 | 4.5 \n 100, 250 then 99 ok | 99 \n 15 3 27 40 | 3
        10.5 or 9 | 9 \n 4 or -8 | \n 1,500 or 900 |
    """,
    r'(text.replace_matches a " ?\([^()]+\)" "")': """
        Ely (Cambs) is flat | Ely is flat \n Acme Ltd (UK) | Acme Ltd \n a (b) c (d e) f | a c f
        x (1) y | x y \n Rye (Kent) too | Rye too \n plain text | plain text \n Bath [old] |
    """,
    r'(text.replace_matches a "\d" "X")': """
        card 1234-5678 ok | card XXXX-XXXX ok \n pin 99 | pin XX \n a1 b203 | aX bXXX
        7 up | X up \n room 7 floor 12 | room X floor XX
    """,
    r'(text.upper (text.match a "[a-z]\d+" 1))': """
        lift a310 stuck since 7am | A310 \n new cable for c52, tested | C52 \n h8 creaks | H8
        took 25 min at b1907. | B1907 \n floor 2 has e77 | E77
    """,
}


@pytest.mark.parametrize("program", PATTERNS)
def test_a_pattern_is_learned_and_fills_only_the_rows_that_it_settles(program):
    assert str(fills(PATTERNS[program]).result.body) == program


TABLES = {
    "an address with marks that no example has": """
        write to ann.lee@acme.com soon | ann.lee@acme.com \n bo@mail.x.org asked | bo@mail.x.org
        cc: cy@uni.edu, then call | cy@uni.edu \n reply to di@foo.io. | di@foo.io
        from <ed-x+tag@my-host.co.uk> | ed-x+tag@my-host.co.uk \n meet @ 5 |
    """,
    "two patterns in a longer output": """
        ann@x.com raised TK-12 today | TK-12 (ann@x.com)
        TK-907 shut by bo@y.org. | TK-907 (bo@y.org)
        re TK-5, ask cy@z.net first | TK-5 (cy@z.net) \n from di@w.io: TK-3311 | TK-3311 (di@w.io)
        ed@q.de on TK-44 | TK-44 (ed@q.de)
    """,
    "a match that goes through another step": """
        call (202) 555-0114 after 5 | 2025550114 \n 2 calls from 312.555.0190. | 3125550190
        718-555-0127 is hers | 7185550127 \n room 12, tel 503 555 0163, Al | 5035550163
        3 times 808-555-0109 | 8085550109
    """,
    "a code in text without blanks": """
        请检查设备A310的状态 | A310 \n C52已经更换3天 | C52 \n 第2车间H8跳闸 | H8
        等待40分钟后修好B19。 | B19 \n 今天5点E77报警 | E77
    """,
    "words with vowel signs": """
        आज #दिल्ली में बारिश | #दिल्ली \n #भारत जीता, वाह | #भारत
        देखो यह #क्रिकेट! | #क्रिकेट
        यह #खेल, देखो | #खेल \n नया #संगीत; सुनो | #संगीत
    """,
    "a letter as the separator": """
        青森県弘前市 | 青森 \n 神奈川県平塚市 | 神奈川 \n 三重県津市 | 三重
        鹿児島県出水市 | 鹿児島 \n 和歌山県田辺市 | 和歌山 \n 東京都港区 |
    """,
    "a code that is the last word by chance": """
        seal worn on A310 | A310 \n no power to C52 | C52 \n do check H8 | H8 \n reset B19 | B19
        look at E5 | E5 \n E77 failed at 6am |
    """,
    "a name of three words": """
        spoke with Ann Lee today | Ann Lee \n Bo Marsh called | Bo Marsh
        ask dear Di Fox. | Di Fox
        sent to Cy Ng, then filed | Cy Ng \n met Ed Roy here | Ed Roy \n met Jo Van Dam here |
    """,
    "a short code among long ones": """
        pay KT204418805 by 5 | KT204418805 \n LM77PX1002003, ref 12 | LM77PX1002003
        old 44; new QR5500129A. | QR5500129A \n acct ZB91CD0417 for 20 | ZB91CD0417
        use 2 of ES912100041 | ES912100041 \n ref AB12 only |
    """,
    "an initial without its accent": """
        Émile | Roy | eroy \n Ann | Lee | alee \n Bo | Ray | bray \n Óscar | Fox | ofox
        Šárka | Day | sday
    """,
    "most notes have no match": CODES + "call 5 | \n 7 boxes | \n room 8 | \n at 9 | \n E7 | E7",
    "accents": """
        Crème brûlée | Creme brulee \n São Paulo | Sao Paulo \n Ely | Ely \n Éire | Eire
        Việt Nam | Viet Nam \n Łódź | \n Straße | \n Йошкар | \n がぎ | \n हिंदी |
    """,
    "letters that are spelt out": """
        Jürgen Müller | juergen.mueller \n Ann Weiß | ann.weiss \n Bo Ray | bo.ray
        René Kühn | rene.kuehn \n Noël Grün | noel.gruen \n Al Groß | al.gross \n Jörg Ott |
    """,
    "one accent in each column": """
        Noël | Lee | noel.lee \n Ann | Muñoz | ann.munoz \n Bo | Ray | bo.ray \n Cy | Fox | cy.fox
        Chloé | Šimek | chloe.simek
    """,
    "accents in a column that had none": """
        Al | Lévy | al.levy \n Ann | Muñoz | ann.munoz \n Bo | Ray | bo.ray \n Cy | Fox | cy.fox
        Di | Šimek | di.simek \n Chloé | Roy |
    """,
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables(kind):
    assert fills(TABLES[kind]).data


def test_a_number_that_a_pattern_finds_is_read_by_another_plugin():
    pytest.importorskip("probe_numbers")
    fills("""
        box of 12, 3.5 kg net | 3500 \n 20 kg in 4 bags | 20000
        lot 7: 2 tubs 140 kg, 3 d | 140000
        5 tins, 12.25 kg | 12250 \n order 9 is 8 kg | 8000
    """)


@pytest.mark.parametrize(
    ("table", "program"),
    [
        ("a AB-1 | AB-1 \n b c XY-22 | XY-22 \n d Q-3 | Q-3", '(text.after_last a " ")'),
        ("a b | a.b \n c d e | c.d.e \n fg h | fg.h", '(str.replace_all a " " ".")'),
        ("Art: x | Art: \n Law: y z | Law: \n Sea: w | Sea:", '(str.++ (text.before a ":") ":")'),
    ],
)
def test_a_pattern_does_not_displace_a_plainer_program(table, program):
    result = fill(table_of(rows_in(table), 3), "result").result
    assert "text.match" not in str(result.body) and result.body.size <= len(program.split())


def test_a_blank_output_rules_out_the_patterns_that_match_its_cell():
    def learned(examples):
        def run(term):
            return [evaluate(term, {"note": note}) for note in examples]

        def apply(name, *arguments):
            sorts = {str: STRING, int: plugins.sort_of(int)}
            terms = (Literal(a, sorts[type(a)]) if type(a) in sorts else a for a in arguments)
            return plugins.apply(name, *terms)

        task = FillTask([Variable("note", STRING)], [*examples.values()], False, run, run, apply)
        return str(next(pieces(task)))

    plugins = load_plugins()
    examples = {"lift A310 at 7": "A310", "2 for C520, ok": "C520", "see H800.": "H800"}
    examples["4 of 5 E44, no"] = "E44"
    assert learned(examples) == r'(text.match note "[A-Z]\d+" 1)'
    assert learned(examples | {"gate B2": ""}) == r'(text.match note "[A-Z]\d{2,}" 1)'


NAMES = [("Ann", "12"), ("Barbara", "7"), ("Cy", "1500"), ("Dmitri", "33"), ("Flora", "450")]


@pytest.mark.parametrize(
    "layout",
    [
        lambda name, _: name.ljust(9),
        lambda _, count: count.rjust(6),
        lambda name, count: name.upper().ljust(10, ".") + count,
        lambda name, count: name.ljust(8) + count.rjust(4),
        lambda name, count: f"{count}/{name}".ljust(12) + "!",
        lambda name, _: name.ljust(5)[:5] + ":",
    ],
    ids=["right", "left", "dots", "two fields", "a joined text", "cut to the width"],
)
def test_padding(layout):
    rows = [(*row, layout(*row)) for row in NAMES]
    assert fill(table_of(rows, 4), "result").values == {6: rows[4][-1]}


@pytest.mark.parametrize(("shown", "values"), [("hij", {}), ("hijklmn", {6: "opqrstuv;"})])
def test_a_text_longer_than_the_width_needs_an_example(shown, values):
    rows = [(text, text.ljust(5) + ";") for text in ("ab", "c", "defg", shown, "opqrstuv")]
    assert fill(table_of(rows, 4), "result").values == values
