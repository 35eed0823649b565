"""Expressions as C and Python write them, on unsigned words."""

from functools import cache, reduce

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Literal, ProbeError, Sort, Term, Variable

LONGEST = 1_000_000
"""Characters in an expression. They may nest to any depth."""
_LONGEST_NUMBER, _HIGHEST_POWER = 4_000, 64

_GRAMMAR = r"""
?or: xor | or OR xor -> binary
?xor: and | xor XOR and -> binary
?and: shift | and AND shift -> binary
?shift: sum | shift SHIFT sum -> binary
?sum: product | sum SIGN product -> binary
?product: unary | product TIMES unary -> binary
?unary: power | (SIGN | NOT) unary -> prefix
?power: atom | atom POWER unary -> binary
?atom: NAME -> name | NUMBER -> number | "(" or ")"
OR: "|"
XOR: "^"
AND: "&"
NOT: "~"
SHIFT: "<<" | ">>"
SIGN: "+" | "-"
POWER.2: "**"
TIMES: "*" | "//" | "/" | "%"
NAME: /[^\W\d]\w*(\[[0-9]+\])?/
NUMBER: /[0-9]\w*/
%ignore /[ \t\r\n\xa0]+/
"""

_BINARY = {
    "|": "bvor", "^": "bvxor", "&": "bvand", "<<": "bvshl", ">>": "bvlshr", "+": "bvadd",
    "-": "bvsub", "*": "bvmul", "//": "bvudiv", "/": "bvudiv", "%": "bvurem",
}  # fmt: skip
_SYMBOLS = {name: symbol for symbol, name in _BINARY.items()} | {"bvnot": "~", "bvneg": "-"}
_UNSIGNED = ("bvshl", "bvlshr", "bvudiv", "bvurem")
_DECIMAL = 1 << 24
"""Larger numbers are written in hexadecimal."""
_SUMS, _PRODUCTS = ("bvadd", "bvsub"), ("bvmul", "bvudiv", "bvurem")


def read(text: str, sort: Sort) -> Term:
    """Raises ProbeError, with the line and column."""
    if len(text) > LONGEST:
        raise ProbeError(
            f"the expression is longer than {LONGEST:,} characters", None, 1, LONGEST + 1
        )
    try:
        tree = _parser().parse(text)
    except UnexpectedCharacters as error:
        raise ProbeError(f"unexpected {error.char!r}", None, error.line, error.column) from None
    except UnexpectedToken as error:
        wanted = "a name, a number or (" if "NAME" in error.expected else "an operator"
        if error.token.type != "$END":
            raise _fault(error.token, f"expected {wanted}, not {error.token[:20]!r}") from None
        cause = f"expected {wanted} at the end" if "NAME" in error.expected else "a ( is not closed"
        raise ProbeError(
            cause, None, error.token.end_line or 1, error.token.end_column or 1
        ) from None
    terms: dict[int, Term] = {}
    shared: dict[Term, Term] = {}
    for node in tree.iter_subtrees():
        (token,) = (child for child in node.children if isinstance(child, Token))
        term = _term(token, [terms[id(c)] for c in node.children if isinstance(c, Tree)], sort)
        terms[id(node)] = shared.setdefault(term, term)
    return terms[id(tree)]


def show(term: Term) -> str:
    words, pending = [], list[Term | str]([term])
    while pending:
        if isinstance(item := pending.pop(), str):
            words.append(item)
        elif isinstance(item, Variable):
            words.append(item.name)
        elif isinstance(item, Literal):
            words.append(_numeral(item, is_signed=True))
        else:
            name, parts = str(name_of(item)), list[list[Term | str]]()
            for at, part in enumerate(item.arguments):
                if isinstance(part, Literal) and name in _UNSIGNED:
                    parts.append([_numeral(part, is_signed=False)])
                else:
                    parts.append([")", part, "("] if _is_grouped(name, part, bool(at)) else [part])
            *left, right = parts
            pending += (
                [*right, f" {_SYMBOLS[name]} ", *left[0]] if left else [*right, _SYMBOLS[name]]
            )
    return "".join(words)


def _numeral(literal: Literal, *, is_signed: bool) -> str:
    value, negated = literal.value, -literal.value & ones(width_of(literal.sort))
    if is_signed and negated < min(value, _DECIMAL):
        return f"-{negated}"
    return str(value) if value < _DECIMAL else hex(value)


def _is_grouped(outer: str, part: Term, is_right: bool) -> bool:
    """By parentheses: more than precedence needs around bitwise operators, for few recall it."""
    inner = name_of(part)
    if len(part.arguments) < 2:
        return outer == inner == "bvneg"  # C would read `--`
    if outer in _SUMS:
        return inner not in _PRODUCTS and (is_right or inner not in _SUMS)
    return is_right or inner != outer


def _term(token: Token, parts: list[Term], sort: Sort) -> Term:
    mask = ones(width_of(sort))
    match parts:
        case []:
            is_name = token.type == "NAME"
            return Variable(str(token), sort) if is_name else Literal(_number(token) & mask, sort)
        case [Literal(value=value)] if token == "-":
            return Literal(-value & mask, sort)
        case [part]:
            return part if token == "+" else apply("bvneg" if token == "-" else "bvnot", part)
        case [base, Literal(value=count)] if token == "**" and count <= _HIGHEST_POWER:
            return reduce(lambda a, b: apply("bvmul", a, b), [base] * count or [Literal(1, sort)])
    if token == "**":
        raise _fault(token, f"an exponent must be a number from 0 to {_HIGHEST_POWER}")
    return apply(_BINARY[token], *parts)


def _number(token: Token) -> int:
    """With C's suffixes, and its octal."""
    if len(digits := token.lower().rstrip("ul")) > _LONGEST_NUMBER:
        raise _fault(token, f"a number is longer than {_LONGEST_NUMBER:,} characters")
    try:
        return int(digits, 8 if digits.startswith("0") and digits.isdigit() else 0)
    except ValueError:
        raise _fault(token, f"{token[:20]!r} is not a number") from None


def _fault(token: Token, cause: str) -> ProbeError:
    return ProbeError(cause, None, token.line, token.column)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="or", parser="lalr", lexer="basic")
