"""Files as people save them state the same problem as a clean one."""

import pytest

from probe_core import ProbeError, parse_problem

PLAIN = """; Größe, café
(set-info :source "Zoë")
(synth-fun f ((s String)) String)
(constraint (= (f "two
lines") "ab"))
(check-synth)
"""
ACCENTED = PLAIN.replace('"ab"', '"né"')


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_in_any_form(encoding, ending, mark):
    saved = (mark + ACCENTED).replace("\n", ending).encode(encoding)
    assert parse_problem(saved) == parse_problem(ACCENTED)


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("cp1252"),
        PLAIN.encode("mac-roman"),
        "; 表示\n".encode("shift-jis") + PLAIN.encode(),
        PLAIN.rstrip().encode(),
        PLAIN.encode() + b"; no final newline",
        PLAIN.encode() + b"\x1a",
        PLAIN.replace(" ", "\xa0\t").encode(),
        PLAIN.replace("(check", "\ufeff(check").encode(),  # two files joined
    ],
    ids=range(8),
)
def test_what_lies_outside_the_literals_does_not_matter(saved):
    assert parse_problem(saved) == parse_problem(PLAIN)


def test_a_code_page_in_a_literal_is_never_guessed():
    saved = ACCENTED.encode("cp1252")
    with pytest.raises(ProbeError, match=r':5:9: "n\\xe9" is not UTF-8.*ambiguous.*--encoding'):
        parse_problem(saved)
    assert parse_problem(saved, encoding="cp1252") == parse_problem(ACCENTED)


def test_a_byte_order_mark_outweighs_a_named_encoding():
    assert parse_problem(ACCENTED.encode("utf-16"), encoding="cp1252") == parse_problem(ACCENTED)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize(
    "sides",
    ["“a” “b”", '"a” "b"', '“a" "b"', '"a” “b"', '"a" "b”', "‘a’ ‘b’"],  # noqa: RUF001
)
def test_typographic_quotes_are_named(sides, encoding):
    left, right = sides.split()
    text = f"(synth-fun f ((s String)) String)\n(constraint (= (f {left}) {right}))\n; end\n"
    with pytest.raises(ProbeError, match=r":2:\d+: .*typographic quote"):
        parse_problem(text.encode(encoding), encoding=encoding)


def test_typographic_quotes_are_named_in_a_code_page_that_was_not():
    with pytest.raises(ProbeError, match=r":1:42: \\x93 is a typographic quote"):
        parse_problem("(synth-fun f () String) (constraint (= f “a”))".encode("cp1252"))


def test_typographic_quotes_inside_a_string_are_text():
    problem = parse_problem('(synth-fun f () String) (constraint (= f "(“a”)"))')
    assert problem.constraints[0].arguments[1].value == "(“a”)"


@pytest.mark.parametrize(
    ("saved", "encoding", "message"),
    [
        (PLAIN.encode("utf-16")[:-1], None, ":6:14: the file is not utf-16"),
        (PLAIN.encode("cp1252"), "utf-8", ":1:5: the file is not utf-8"),
        (PLAIN.encode(), "klingon", "unknown text encoding 'klingon'"),
        (PLAIN.encode(), "hex", "unknown text encoding 'hex'"),
        (b"PK\x03\x04\x14\x00", None, "is this a text file"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", None, "is this a text file"),
        (b"\x1f\x8b\x08\x00", None, "is this a text file"),
    ],
    ids=range(7),
)
def test_what_cannot_be_decoded(saved, encoding, message):
    with pytest.raises(ProbeError, match=message):
        parse_problem(saved, encoding=encoding)
