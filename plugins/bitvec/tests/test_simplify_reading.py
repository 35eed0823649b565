"""What `simplify` reads and refuses, and its command."""

import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from manual import follow_tutorial
from random_c import OPAQUE, expression

from probe_bitvec import simplify
from probe_bitvec.expressions.parsing import LONGEST
from probe_core import ProbeError


@pytest.mark.parametrize(
    "text, answer",
    [
        ("x + 010 + 0b1", "x + 9"),
        ("x + 0o10 + 1_0", "x + 18"),
        ("0x10i64 + 1ui64 + 2uLL + 3lu + 4i8", "26"),
        (r"'a' + '\n' + '\0' + L'\xff' + '\xff' + true", "362"),
        ("'ab' + 1", "24931"),
        ("1 << 31 >> 31", "-1"),
        ("1u << 31 >> 31", "1"),
        ("-1 < 1u", "0"),
        ("-1 < 1", "1"),
        ("x | y ^ y & y", "x"),
        ("2 | 1 == 1 ? 3 : 0 ? 4 : 5", "3"),
        ("v3 = x + 0;", "x"),
        ("/* a */ *(_DWORD *)(p + 4) = x /* b */ + 0; /* c */ // d", "x"),
        ("x // 3 + 0; // eax", "x // 3"),
        ("x\n  + 0", "x"),
        ("return x*y;", "x*y"),
        ("v3 ^= x + 0;", "v3 ^= x"),
        ("*p++ = x + 0;", "*p++ = x"),
        ("if ( (x | 1) ) goto LABEL_3;", "1"),
        ("} else if (x != 0) {", "x"),
        ("LABEL_5: } while ( x + 0 );", "x"),
        ('puts("a  /* b */") + 0', 'puts("a  /* b */")'),
        ("std::abs(x) + (std::uint8_t)256", "std::abs(x)"),
    ],
)
def test_numbers_operators_and_statements(text, answer):
    assert simplify(text) == answer


@pytest.mark.parametrize(
    "bits, is_signed, names",
    [
        (8, True, "char, signed char, __int8, int8_t, s8, sbyte"),
        (8, False, "unsigned char, unsigned __int8, _BYTE, byte, undefined, uint8_t, u8, BYTE"),
        (16, True, "short, short int, __int16, int16_t"),
        (16, False, "unsigned short, _WORD, ushort, undefined2"),
        (24, False, "uint3, undefined3"),
        (32, True, "int, signed, const int, _BOOL4, LONG"),
        (32, False, "unsigned, unsigned int, _DWORD, uint, undefined4, DWORD, ULONG"),
        (64, True, "long, long long int, __int64, signed __int64, longlong, ssize_t"),
        (64, False, "long unsigned, unsigned __int64, _QWORD, ulong, size_t, ULONG_PTR"),
    ],
)
def test_the_names_of_types(bits, is_signed, names):
    for name in names.split(", "):
        value = -1 if is_signed else 2**bits - 1
        assert simplify(f"(__int128)({name})-1 == {value}") == "1", name


@pytest.mark.parametrize(
    "text, answer",
    [
        ("(a)-x + x", "a"),
        ("(size)-x + x", "size"),
        ("(uVar1)+(x) - x", "uVar1"),
        ("(MASK) - x + x", "MASK"),
        ("(byte)-x - byte", "-x"),
        ("word + 0", "word"),
        ("register + 0", "register"),
        ("A * b + 0;", "A * b"),
        ("x--y", "x + y"),
        ("--(x + y)", "x + y"),
    ],
)
def test_what_only_looks_like_a_cast_a_declaration_or_a_decrement(text, answer):
    assert simplify(text) == answer


@pytest.mark.parametrize(
    "declarations, text, answer",
    [
        ("", "x >> 63 < 0", "0"),
        ("long x", "x >> 63 < 0", "x < 0"),
        ("unsigned char a, b", "(a + b) >> 9", "0"),
        ("unsigned int a", "(ulonglong)a + 0 << 32", "(ulonglong)a << 32"),
        ("_BYTE *p, v[4]", "(*p | v[i]) & 0xff", "*p | v[i]"),
        ("short f(int); Foo *q", "(short)f(q->a)", "f(q->a)"),
        ("int *p", "(ulong)p + 4 + 4", "(ulong)p + 8"),
        ("int *p", "p + 4 + 0 * x", "p + 4 + 0"),
        ("typedef unsigned short Half", "(Half)x & 0xffff", "(Half)x"),
        ("typedef unsigned int ulong", "(ulong)x >> 31 >> 1", "0"),
        ("volatile int x", "x - x", "x - x"),
        ("typedef volatile int *Port; Port p", "*p - *p", "*p - *p"),
        ("extern int g", "g + f() - g", "g + f() - g"),
        ("int byte", "(byte) - 1 + 0", "byte - 1"),
        ("char *p", "(char)*(i + 1 + p) + (char)i[p]", "*(i + 1 + p) + i[p]"),
        ("int f(int (*cb)(int), char b, ...)", "(char)b", "b"),
        (
            "short (__fastcall *f)(int), (*rows)[4]",
            "(short)f(x) + (short)(*rows)[1]",
            "f(x) + (*rows)[1]",
        ),
        ("undefined whole[16]", "whole = CONCAT88(a, b)", "CONCAT88(a, b)"),
        ("double d", "d = x - x - 1", "0xffffffffffffffff"),
    ],
)
def test_declarations(declarations, text, answer):
    assert simplify(text, declare=declarations) == answer
    assert simplify(f"{declarations}; {text}") == answer


@pytest.mark.parametrize(
    "text", ["__int64 v = {};", "*(_QWORD *)p = {};", "bool v = {};", "if ({})"]
)
def test_a_wider_target_or_a_test_keeps_more_than_the_width(text):
    high = "(__int64)x << 32"
    assert simplify(f"v = {high};", 32) == "0"
    assert simplify(text.format(high), 32) in (high, "x")


@pytest.mark.parametrize(
    "text, column, cause",
    [
        ("x +", 4, "expected a name, a number or ( at the end"),
        ("", 1, "expected an expression"),
        ("int x;", 1, "expected an expression"),
        ("(x + y", 7, "a ( is not closed"),
        ("x ? y", 6, "a ? has no :"),
        ("x y", 3, "expected an operator, not 'y'"),
        ("x)", 2, "not ')'"),
        ("x + 0, y", 6, "not ','"),
        ("x; y", 4, "a second statement"),
        ("x /* y", 3, "a comment is not closed"),
        ("x + \x1b[0m", 5, "unexpected '\\x1b'"),
        ('f("\x1b[0m")', 3, "unexpected '\"'"),
        ("1 + 09", 5, "'09' is not a number"),
        ("x + 1lul", 5, "'1lul' is not a number"),
        ("x + 'hello'", 5, "is not a character"),
        ("x * 1.5", 5, "floating point is not read"),
        ("y + (double)x", 5, "floating point"),
        ("*(float *)p + 1", 13, "floating point"),
        ("y + (Word24)-x", 5, "(Word24) is a cast to Word24, which is no known integer type"),
        ("y + (my_t)-x", 5, "a typedef can make it one"),
        ("x ** y", 3, "an exponent must be a number"),
        ("x ** -1", 3, "not negative"),
        ("x**2 < y < z", 10, "C and Python group"),
        ("x**2 + (int)y", 8, "shows that the text is Python"),
        ("x // 2 & 1 == 0", 8, "C and Python group"),
        ("static_cast<int>(x)", 1, "'static_cast' is a keyword"),
        ("do + 1", 1, "'do' is a keyword"),
        ("not -x + x", 1, "'not' is a keyword"),
        ("(x + y)---z", 8, "for two signs, write - -"),
        ("-x = y", 4, "needs a variable"),
        pytest.param("x+" * LONGEST + "x", LONGEST + 1, "longer than 1,000,000", id="long"),
    ],
)
def test_a_bad_expression_gets_its_column_and_cause(text, column, cause):
    with pytest.raises(ProbeError) as raised:
        simplify(text)
    assert raised.value.column == column and cause in raised.value.cause


@pytest.mark.parametrize("text", ["(int)x", "(char *)x", "LOBYTE(x)", "__ROL4__(x, 1)", "int x; x"])
def test_types_are_refused_at_other_widths(text):
    with pytest.raises(ProbeError, match="need a width of 32 or 64"):
        simplify(text, 16)


def test_a_damaged_text_gets_an_answer_or_a_place():
    random, answered = Random(0), 0
    pieces = [*"()[]{};,?:=*&.'\"\\ ", "--", "**", "//", "/*", "->", "int ", "if ", "Foo ", "_4_4_"]
    for _ in range(600):
        text = expression(random, 2, OPAQUE)
        at = random.randrange(len(text))
        text = text[:at] + random.choice(pieces) + text[at + random.randrange(3) :]
        try:
            answered += bool(simplify(text))
        except ProbeError as error:
            assert error.line == 1 and 1 <= error.column <= len(text) + 1, text
    assert 30 < answered < 300


def run(*arguments, text=b""):
    command = [sys.executable, "-m", "probe_core", "simplify", *map(str, arguments)]
    done = subprocess.run(command, input=text, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_the_command():
    assert run("-h + y - ~h") == (0, "y + 1\n", "")
    assert run("--width", 8, "256 * x + y") == (0, "y\n", "")
    assert run("x  * y") == (0, "x * y\n", "found nothing shorter\n")
    assert run("x $") == (2, "", "error: <argument>:1:3: unexpected '$'\n")
    assert run("--file", "no.txt")[0] == 2
    assert run("--declare", "byte a;", "--declare", "byte b", "a + b >> 9") == (0, "0\n", "")
    assert run("--declare", "x", "x")[::2] == (
        2,
        "error: <declarations>: expected declarations, such as 'int a, b; char *p'\n",
    )


def test_the_commands_of_the_manual(tmp_path):
    follow_tutorial((Path(__file__).parents[1] / "simplify.md").read_text(), tmp_path)


def test_a_meaning_that_may_surprise_is_pointed_out():
    status, output, errors = run(text=b"iVar1 < 0\nx & ~0xFFFFFFFF\nint iVar1; iVar1 + 0 < 0")
    assert (status, output) == (0, "0\n0\niVar1 < 0\n")
    assert errors.splitlines() == [
        "<stdin>:1: iVar1 < 0 compares unsigned values; declare any name that is signed",
        "<stdin>:2: C works out ~0xFFFFFFFF in 32 bits, as 0",
    ]


def test_a_whole_function():
    function = b"""__int64 __fastcall sub_1000(int a1, _BYTE *a2)
{
  unsigned __int8 v3; // al

  v3 = *a2 & 0xFF;
  if ( a1 * (a1 + 1) % 2 )
    goto LABEL_2;
  return (v3 >> 8) + (a1 >> 31 >> 1);
}"""
    assert run(text=function) == (0, "\n\n\n\n*a2\n0\n\na1 >> 31\n\n", "")


def test_a_wrapped_statement_is_answered_on_its_first_line():
    lines = [
        ("int f(int a,", ""), ("      int b)", ""), ("  /* a note", ""), ("x + 0 */", ""),
        ("  if (b + 0 < 0", "b < 0 && a"), ("     && a) {", ""),
        ("  v = a", "a"), ("    - b + b;", ""),
        ("  v = (a +", ""), ("    $);", ""),
        ("(x + y", ""), ("v = z + 0", "z"), ("  if (a + 0)", "a"), ("    v = b + 0;", "b"),
    ]  # fmt: skip
    status, output, errors = run(text="\n".join(line for line, _ in lines).encode())
    assert (status, output.splitlines()) == (2, [answer for _, answer in lines])
    assert [error.split(": ")[1] for error in errors.splitlines()] == [
        "<stdin>:10:5",
        "<stdin>:11:7",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_bad_line_spoils_no_other(tmp_path, encoding):
    text = "x + 0\r\n\r\nx + / y\r\n# a note\r\n// another\r\n~~z".encode(encoding)
    (file := tmp_path / "lines.txt").write_bytes(text)
    for status, output, errors in (run(text=text), run(file), run("--file", file)):
        assert (status, output) == (2, "x\n\n\n\n\nz\n")
        assert errors.endswith(":3:5: expected a name, a number or (, not '/'\n")


def test_a_line_past_the_limit_spoils_no_other():
    status, output, errors = run(text=b"x" + b" " * 3 * LONGEST + b"+ y\nz + 0")
    assert (status, output) == (2, "\nz\n")
    assert "longer than 1,000,000" in errors
