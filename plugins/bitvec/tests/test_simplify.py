"""What `simplify` makes of an expression."""

from itertools import count

import pytest

from probe_bitvec import simplify

NAMES = [f"x{number}" for number in range(2000)]
SAME = None


def check(text, width, answer):
    assert simplify(text, width) == (answer or text)


@pytest.mark.parametrize(
    "text, width, answer",
    [
        ("(x ^ y) + 2 * (x & y)", 64, "x + y"),
        ("(x & y) * (x | y) + (x & ~y) * (~x & y)", 64, "x * y"),
        ("x + x << 1 + 1", 64, "8 * x"),
        ("x - -(-y) * 1", 64, "x - y"),
        ("x * (1ULL << n) - (x << n)", 64, "0"),
        ("((x + y) >> 3) - ((y + x + 0) >> 0x3)", 64, "0"),
        # Polynomials that vanish.
        ("128*x*x + 129*x", 8, "x"),
        ("64 * x * (x - 1) * y * (y - 1) + z", 8, "z"),
        ("0xf1 * x*x*x + 32 * x*(x-1)*(x-2)*(x-3)", 8, "0xf1 * x * x * x"),
        ("(s & 1) * a * (s & 1) - a * (s & 1) + b", 64, "b"),
        # Common factors.
        ("a*(d|(x+y)) + b*(d|(x+y)) + c*(d|(x+y))", 64, "(a + b + c) * (d | (x + y))"),
        ("a * (x - (y | z)) + b * ((y | z) - x)", 64, "(a - b) * (x - (y | z))"),
    ],
)
def test_algebra(text, width, answer):
    check(text, width, answer)


@pytest.mark.parametrize(
    "text, width, answer",
    [
        ("(x * x) & 2", 64, "0"),
        ("(x * x) & 2", 4096, "0"),
        ("(x >> 3) >> 2", 64, "x >> 5"),
        ("(x >> 70) >> 5", 128, "x >> 75"),
        ("(x >> 3) >> 1", 128, "x >> 4"),
        ("(x & 0xff) + (x & 0xff00)", 64, "x & 0xffff"),
        ("(x & 0xff) + y * z + (x & 0xff00)", 16, "x + y * z"),
        ("((a & 0xF0) + (b & 7) + (c & 7)) & 0xF0", 32, "a & 0xF0"),
        ("((x | 0x100) * y) & 0xff", 64, "(x * y) & 0xff"),
        ("x << 8 >> 8", 32, "x & 0xffffff"),
        ("x / 2 * 2", 64, "x & ~1"),
        ("(x << 2 ^ y << 2) + ((x & y) << 3)", 64, "4 * (x + y)"),
        ("((x & 0xff) ^ 0x80) + y - 0x80", 32, "(signed char)x + y"),
        ("buf[i % 4] ^ k ^ buf[i & 3]", 64, "k"),
        ("9 * (x & 0x0f0f) - 9 * (x & 0xf0f0) + 9 * 0xf0f0", 16, "9 * (x ^ 0xf0f0)"),
        # Division.
        ("x - x / y * y", 64, "x % y"),
        ("x / y * y + x % y", 64, "x"),
        ("x / 7 / 3", 64, "x / 21"),
        ("(uint)((ulonglong)x * 0xCCCCCCCD >> 35)", 32, "x / 10"),
        ("(int)(x + ((int)x >> 31 & 7)) >> 3", 32, "(int)x / 8"),
        ("1 / 0 + x + 0", 64, "1 / 0 + x"),
    ],
)
def test_known_and_unwanted_bits(text, width, answer):
    check(text, width, answer)


@pytest.mark.parametrize(
    "text, width, answer",
    [
        ("(x * (x + 1)) % 2 == 0", 32, "1"),
        ("(x * (x + 1)) % 2 == 0", 8, "1"),
        ("(x * x + y * y) % 4 == 3 ? a : b + 0", 64, "b"),
        ("y >= 10 && (((_BYTE)x - 1) * (_BYTE)x & 1) != 0", 32, "0"),
        ("(x | y) + (x & y) - y < z", 64, "x < z"),
        ("x - y == 0", 64, "x == y"),
        ("3 * x + 5 == 20", 64, "x == 5"),
        ("x < y || x == y", 64, "x <= y"),
        ("(a * b ^ c * d) >> 7 ^ c * d >> 7", 64, "(a * b) >> 7"),
        ("x > 5 && y && x > 3", 64, "x > 5 && y"),
        ("b ^ ((a ^ b) & -(x < y))", 32, "x < y ? a : b"),
        ("SBORROW4(a, b) != (int)(a - b) < 0", 32, "(int)a < (int)b"),
        # These hold of integers, or of nearly all words.
        ("(x * x * x - x) % 3 < 1 + 0", 32, "!((x * x * x - x) % 3)"),
        ("x + 1 > x", 32, "x != -1"),
        ("x * 0x9e3779b9 != y * y + 0x12345", 32, SAME),
        # These have shorter forms, but only obscure ones.
        ("x != -1", 64, SAME),
        ("2 < x - 1", 64, SAME),
        ("x % -3", 64, SAME),
        ("(int)x == -1", 64, SAME),
        ("(x ^ -(x >> 31)) + (x >> 31)", 32, SAME),
        ("x & ~0xFFF", 64, SAME),
    ],
)
def test_conditions(text, width, answer):
    check(text, width, answer)


@pytest.mark.parametrize(
    "text, width, answer",
    [
        ("(uint)(a ^ b) + 2 * (uint)(a & b)", 64, "(uint)(a + b)"),
        ("(uint)(a ^ b) + 2 * (uint)(a & b)", 32, "a + b"),
        ("(_BYTE)(a ^ b) + 2 * (_BYTE)(a & b)", 32, "(_BYTE)a + (_BYTE)b"),
        ("(int)-x + x", 32, "0"),
        ("(int)(x + 0) >> 3", 32, "(int)x >> 3"),
        ("(int)x == (int)y", 32, "x == y"),
        ("(int)x < (int)y", 32, SAME),
        ("(__int64)(int)x * (__int64)(int)y >> 32", 32, "((__int64)(int)x * (int)y) >> 32"),
        ("x + (1 << (n & 31)) + (1 << (n & 31))", 64, "x + 2ULL * (1 << (n & 31))"),
        ("x * (1 << n) - (x << n)", 64, SAME),
        ("(x | 0x10u) - (x & 0x10u)", 32, "x ^ 0x10u"),
        ("x & ~0u", 32, "x"),
        ("x & 0xff", 64, SAME),
        ("-8 / 2 + x", 64, "x - 4"),
        ("(f(), (int)x + 0) == x", 64, "(f(), (int)x) == x"),
        ("HIBYTE((x, (short)y))", 64, "HIBYTE((short)y)"),
        ("(long)(int)a % (long)(int)b", 64, "(long)(int)a % (int)b"),  # lest INT_MIN % -1 trap
        ('printf("%ld", (long)(int)x + 0, x - x)', 64, 'printf("%ld", (long)(int)x, 0)'),
        ("LZCOUNT((ulong)(uint)x)", 64, SAME),
        ("*(int *)((long)a + (x ^ x))", 64, "*(int *)a"),
        ("LOBYTE(v) | BYTE1(v) << 8 | HIWORD(v) << 16", 32, "v"),
        ("__ROL4__(__ROL4__(x, 3), 5)", 32, "__ROL4__(x, 8)"),
        ("__ROL8__(x, n) ^ __ROR8__(x, 64 - n)", 64, "0"),
        ("CONCAT44(x._4_4_, x._0_4_)", 64, "x"),
        ("SUB84(__PAIR64__(a, b), 4) + ZEXT48(c)", 32, "a + c"),
        # They read more than the variable has, so its real type must be wider.
        ("HIDWORD(x) + 0", 32, "HIDWORD(x)"),
        ("SUB168(a * b, 8) + 0", 64, "SUB168(a * b, 8)"),
    ],
)
def test_the_casts_that_are_needed_and_no_others(text, width, answer):
    check(text, width, answer)


@pytest.mark.parametrize(
    "text, answer",
    [
        ("(ctx->key | v[i & 3]) - (ctx->key & v[3 & i])", "ctx->key ^ v[i & 3]"),
        ("a->b.c[i + j + k] - a->b.c[k + j + i]", "0"),
        ("*(_DWORD *)(a + (i ^ j) + 2 * (i & j)) & 0xFFFFFFFF", "*(_DWORD *)(a + i + j)"),
        ("*((_DWORD *)a + 3) - *((_QWORD *)a + 3)", SAME),
        ("**(char ***)p[0 + 1] + 0 < 0 * q", "**(char ***)p[1] + 0 < 0"),
        (
            "(*(char (__fastcall **)(int))p)(x - x) >> 9 < 0",
            "(*(char (__fastcall **)(int))p)(0) < 0",
        ),
        ("*(const char *)p + 0", "*(const char *)p"),
        ("*(volatile int *)p - *(volatile int *)p", SAME),
        # Effects.
        ("f(x) - f(x)", SAME),
        ("i++ - i++", SAME),
        ("(f(x) ^ y) + 2 * (f(x) & y)", SAME),
        ("f(x + 0) * 0 + y - y", "f(x) * 0"),
        ("f(x) && 0", SAME),
        ("f(x) ? y : y", SAME),
        ("y + f(x) - y", "f(x)"),
        ("!(f() <= g())", "f() > g()"),
        ("-f(x) + g(y) + 0", "-f(x) + g(y)"),
        ("(a ^ b) + f(x) * 0 + 2 * (a & b)", "a + b + f(x) * 0"),
        ("(v = a + 0, v > 0) && w", "(v = a, v > 0) && w"),
        ("x * (x + 1) % 2 ? f(1) : g(2)", "g(2)"),
        # What an effect may change is read again, and not sooner or later.
        ("*p + f(p) - *p", SAME),
        ("x + f(&x) - x", SAME),
        ("dword_404040 + f() - dword_404040", SAME),
        ("*p + y - *p + f(p)", "y + f(p)"),
        ("-*p + f(p) + 0", "-*p + f(p)"),
        # What may trap stays under its condition.
        ("y ? x / y : 0", SAME),
        ("i ? (v[i] & i) : 0", SAME),
    ],
)
def test_opaque_values(text, answer):
    check(text, 64, answer)


@pytest.mark.parametrize(
    "text, width, answer",
    [
        ("(x + 1)**2 - 2*x - 1", 64, "x * x"),
        ("-x**2 + x*x", 64, "0"),
        ("(x + y)**2 + z - z", 64, "(x + y)**2"),
        ("(x >> (y - y + 3)) // (z + 0) % w", 64, "((x >> 3) // z) % w"),
        ("x // 3 // 5", 64, "x // 15"),
        ("x // 4 == 0", 64, "x < 4"),
        ("x // y == 0", 64, SAME),
        ("--x**2", 64, "x**2"),
        ("(x + y) & ((1 << 64) - 1)", 64, "x + y"),
        ("(x + 0) & (2**128 - 1)", 128, "x"),
        # Exponents, divisors and counts do not wrap.
        ("x**16 + y - y", 4, "x**16"),
        ("(x + 0) % 2**32", 32, "x"),
        ("(x + 0) / 256", 8, "0"),
        ("(x << 256) + y**1", 8, "y"),
        ("(x << -1) + 0", 8, "x << -1"),
        # The answer holds whether or not an operand wraps.
        ("((x ^ y) + 2 * (x & y)) >> 1", 8, "(x + y) >> 1"),
        ("((x + y + 0) & 0xFF) >> 1", 8, "((x + y) & 0xFF) >> 1"),
        ("(x + 256 + 0) >> 1", 8, "(x + 256) >> 1"),
        ("((x + y) >> 8) + z", 8, SAME),
        ("x + y < x", 8, SAME),
        ("(x * 8) // 8", 64, SAME),
        ("v[(x - 1) // 3 + 0]", 64, "v[(x - 1) // 3]"),
        ("v[x**999 + 1]", 64, SAME),
        ("-8 // 3 + x + 0", 64, "-8 // 3 + x"),
    ],
)
def test_python_and_other_widths(text, width, answer):
    check(text, width, answer)


def test_nesting_has_no_limit_of_its_own():
    assert simplify("~(-(" * 3000 + "x" + "))" * 3000) == "x - 3000"
    assert simplify("f(" * 3000 + "x" + " + 0)" * 3000) == "f(" * 3000 + "x" + ")" * 3000


@pytest.mark.parametrize("base", ["x", "3", pytest.param(f"({'+'.join(NAMES[:70])})", id="sum")])
def test_a_power_of_powers_is_not_written_out(base):
    power = f"((({base}**64)**64)**64)**64"
    answer = simplify(f"{power} // 5 + y - y").replace(" ", "")
    assert answer == f"{power}//5"


@pytest.mark.parametrize("symbol", "+*&|^")
def test_a_long_chain_is_shortened_where_its_operands_share_names(symbol):
    chain = f" {symbol} ".join(NAMES)
    assert simplify(f"(y | y) {symbol} {chain} {symbol} ~~z") == f"y {symbol} {chain} {symbol} z"


def test_the_ends_of_a_long_sum_cancel():
    middle = " + ".join(NAMES)
    assert simplify(f"(y ^ z) + w + 1 + {middle} - w + 2 * (y & z) - 1") == f"y + z + {middle}"


def test_when_time_runs_out_the_rest_stays_as_it_is(monkeypatch):
    clock = count()
    monkeypatch.setattr("time.thread_time", lambda: next(clock) / 10)
    answer = simplify(" + ".join(f"f({name} + 0)" for name in NAMES[:200]))
    assert answer.startswith("f(x0) + f(x1)") and answer.endswith("f(x199 + 0)")
