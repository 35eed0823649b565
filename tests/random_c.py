"""Random typed C expressions with no undefined behaviour, and gcc as the judge of their values."""

import subprocess
from random import Random

from exporting import tool

DECLARED = {"c": "signed char", "b": "unsigned char", "h": "short", "i": "int", "u": "unsigned"}
DECLARED |= {"l": "long long", "q": "unsigned long"}
DECLARATIONS = "; ".join(f"{type_} {name}" for name, type_ in DECLARED.items()) + "; char *s"
NAMES = ["x", "y", "z", *DECLARED]

TYPES = [
    "char", "unsigned __int8", "short", "_WORD", "int", "int", "uint", "unsigned int", "__int64",
    "ulonglong", "uint64_t", "bool", "unsigned __int128",
]  # fmt: skip
NUMBERS = [0, 1, 1, 2, 3, 7, 16, 0x80, 0xF0, 0xFF, 0x100, 0xFF00, 0xFFFF, 12345]
NUMBERS += [2**31 - 1, 2**31, 2**32 - 1, 2**32, 2**63, 2**64 - 1]
SUFFIXES = ["", "", "", "u", "L", "LL", "ULL"]

SHAPES = [
    *(f"{{a}} {symbol} {{b}}" for symbol in [*"+-*&|^<>", "<=", ">=", "==", "!=", "&&", "||"]),
    *(f"{{a}} {symbol} {{n}}" for symbol in [*"+*&&|^<", "=="]),
    "-{a}", "~{a}", "!{a}", "({t}){a}", "({t}){a}", "({t}){a}", "{a} ? {b} : {c}",
    "{a} << {k}", "{a} >> {k}", "{a} >> {k}", "{n} << {k}", "{a} / {d}", "{a} % {d}",
    "LOBYTE({a})", "SLOWORD({a})", "BYTE1((int){a})", "HIDWORD((__int64){a})", "HIWORD(u)",
    "__ROL4__({a}, {k})", "__ROR1__({a}, {b})", "CONCAT44({a}, {b})", "CONCAT11({a}, {b})",
    "SUB84((__int64){a}, 4)", "ZEXT48({a})", "SEXT14({a})",
    "CARRY4({a}, {b})", "SBORROW4({a}, {b})",
]  # fmt: skip
DETOURS = [
    "({a} ^ {b}) + 2 * ({a} & {b})", "({a} | {b}) - ({a} & {b})", "({a} & {b}) + ({a} & ~{b})",
    "({t})({a} ^ {b}) + 2 * ({t})({a} & {b})", "{a} + {b} - {a}", "{a} - ~{b} - 1", "-~{a}",
    "{a} - {a} + {n}", "{a} * {n} + {a} * {m}", "{a} + {n} + {b} + {m}", "{a} * {b} + {c} * {a}",
    "({a} & {n}) | ({a} & {m})", "({a} & {n}) + {b} + ({a} & {m})", "({a} ^ {n}) & {m}",
    "{a} >> {k} >> 1", "{a} << {k} >> {k}", "({a} >> {k}) << {k}", "{a} - {a} / {d} * {d}",
    "{a} / {d} / 3", "{a} * ({a} + 1) % 2 ? {b} : {c}", "{a} + {n} == {b} + {m}",
    "({a} ^ {b}) != ({a} ^ {c})", "{a} < {b} || {a} == {b}", "!({a} < {b})", "{a} && {n}",
    "{n} || {a}", "{a} ? {b} : {b}", "{a} - {b} < 0", "({t})({t}){a}",
    "(({a} & 0xff) ^ 0x80) - 0x80",
]  # fmt: skip
OPAQUE = [
    "buf[{a} & 3]", "ctx->key", "*s", "*(short *)(s + ({a} & 7))", "f({a})", "f({a})",
    "(u ? {a} % u : 0)", "(q && ({a} & 0xffff) / q)", "(f(1), {a})", "(f(1), ({t}){a})",
    "g(({t})i + 0)", "g((__int64){a})",
]  # fmt: skip

PRELUDE = """
#include <stdint.h>
#include <stdio.h>
#include <stdbool.h>
#define __int8 char
#define __int64 long long
typedef uint16_t _WORD; typedef uint32_t uint; typedef uint64_t ulonglong;
#define LOBYTE(v) ((uint8_t)(v))
#define SLOWORD(v) ((int16_t)(v))
#define BYTE1(v) ((uint8_t)((v) >> 8))
#define HIWORD(v) ((uint16_t)((v) >> 8 * sizeof(v) - 16))
#define HIDWORD(v) ((uint32_t)((v) >> 8 * sizeof(v) - 32))
#define ZEXT48(v) ((uint64_t)(uint32_t)(v))
#define SEXT14(v) ((int32_t)(int8_t)(v))
uint32_t __ROL4__(uint32_t v, int n) { while (n-- & 31) v = v << 1 | v >> 31; return v; }
uint8_t __ROR1__(uint8_t v, int n) { while (n-- & 7) v = v >> 1 | v << 7; return v; }
uint64_t CONCAT44(uint32_t a, uint32_t b) { return a * 0x100000000 + b; }
uint16_t CONCAT11(uint8_t a, uint8_t b) { return a * 256 + b; }
uint32_t SUB84(uint64_t v, int n) { return v >> 8 * n; }
bool CARRY4(uint32_t a, uint32_t b) { return __builtin_add_overflow(a, b, &a); }
bool SBORROW4(int a, int b) { return __builtin_sub_overflow(a, b, &a); }
#define g(v) f(sizeof(+(v)) + (v))
uint64_t calls;
word f(uint64_t v) { calls += v * 0x9e3779b97f4a7c15 >> 20 | 1; return v * v + 5; }
"""


def expression(random, depth, opaque=()):
    if depth == 0:
        return random.choice([*random.choices(NAMES[:3]), random.choice(NAMES), number(random)])
    a, b, c = (expression(random, random.randrange(depth), opaque) for _ in "abc")
    shape = random.choice(random.choice([SHAPES, DETOURS, opaque or SHAPES, DETOURS]))
    return "({})".format(
        shape.format(
            a=a, b=b, c=c, n=number(random), m=number(random), t=random.choice(TYPES),
            k=random.choice([0, 1, 3, 8, 24, 31, f"({c} & 31)", "(y - y + 4)"]),
            d=random.choice([2, 3, -3, 10, 256, "7u", 2**32, f"(({c} & 15) + 1)"]),
        )
    )  # fmt: skip


def number(random):
    return random.choice([str, hex])(random.choice(NUMBERS)) + random.choice(SUFFIXES)


def points(random, count):
    def word():
        bit = 1 << random.randrange(64)
        shapes = [random.choice(NUMBERS), random.randint(-2, 2), bit, -bit, bit - 1]
        return random.choice([random.getrandbits(64), *shapes]) % 2**64

    return [[word() for _ in NAMES] for _ in range(count)]


def digests(texts, width, folder):
    """For each text, a digest of its values at some points, and of the calls that it made."""
    rows = ", ".join(f"{{{', '.join(map('{}ULL'.format, row))}}}" for row in points(Random(0), 150))
    types = dict.fromkeys("xyz", "word") | DECLARED
    variables = "; ".join(f"{types[name]} {name}" for name in NAMES)
    settings = "; ".join(f"{name} = rows[row][{at}]" for at, name in enumerate(NAMES))
    functions = "\n".join(f"word e{at}(void) {{ return {text}; }}" for at, text in enumerate(texts))
    source = f"""#include <stdint.h>
        typedef uint{width}_t word; {PRELUDE}
        uint64_t rows[][{len(NAMES)}] = {{{rows}}};
        {variables}; word *buf; struct {{ word key; }} *ctx; char *s;
        {functions}
        word (*all[])(void) = {{{", ".join(f"e{at}" for at in range(len(texts)))}}};
        int main(void) {{
            for (int at = 0; at < {len(texts)}; at++) {{
                uint64_t digest = 0;
                for (int row = 0; row < 150; row++) {{
                    {settings}; buf = (void *)rows[row]; ctx = (void *)buf; s = (void *)buf;
                    calls = 0;
                    digest = (digest ^ digest >> 31) * 0xd1342543de82ef95 + all[at]();
                    digest += calls << 8;
                }}
                printf("%lu\\n", digest);
            }}
        }}"""
    command = [tool("gcc"), "-w", "-fwrapv", "-xc", "-", "-o", folder / "main"]
    subprocess.run(command, input=source, text=True, check=True)
    return subprocess.run([folder / "main"], capture_output=True, check=True).stdout.split()


def differences(pairs, width, folder):
    found = digests([text for pair in pairs for text in pair], width, folder)
    return [pair for pair, a, b in zip(pairs, found[::2], found[1::2], strict=True) if a != b]
