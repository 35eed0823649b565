"""From text to statements, and from the tokens of each to a syntax tree."""

import re
from collections.abc import Container, Iterator, Sequence
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from probe_bitvec.expressions.c_types import KEYWORDS, TAGS
from probe_core.plugin import ProbeError

LONGEST = 1_000_000
"""Characters in a text. They may nest to any depth."""

_GRAMMAR = r"""
?start: statement _END?
?statement: assignment
    | RETURN assignment                 -> returned
    | TEST "(" comma ")"                -> tested
    | type declarator EQUALS assignment -> initialized
    | declaration

declaration: TYPEDEF? type declarator ("," declarator)*
declarator: stars NAME (dimension* | parameters)
dimension: "[" NUMBER? "]"
parameters: "(" (parameter ("," parameter)*)? ")"
parameter: type stars (NAME dimension*)? | "..."
type: TYPE+
stars: (STAR | POWER)*

?comma: assignment | comma COMMA assignment                -> binary
?assignment: choice | unary (EQUALS | UPDATE) assignment   -> assignment
?choice: either | either QUESTION comma ":" choice         -> choice
?either: both | either EITHER both                         -> binary
?both: or | both BOTH or                                   -> binary
?or: xor | or OR xor                                       -> binary
?xor: and | xor XOR and                                    -> binary
?and: equality | and AND equality                          -> binary
?equality: order | equality EQUALITY order                 -> binary
?order: shift | order ORDER shift                          -> binary
?shift: sum | shift SHIFT sum                              -> binary
?sum: product | sum SIGN product                           -> binary
?product: unary | product (STAR | DIVIDE) unary            -> binary
?unary: postfix
    | postfix POWER unary                                  -> binary
    | (SIGN | NOT) unary                                   -> prefix
    | (STAR | POWER) unary                                 -> target
    | AND unary                                            -> address
    | STEP unary                                           -> step
    | OPEN type stars CLOSE unary                          -> cast
    | FUNCTION_CAST unary                                  -> function_cast
?postfix: atom
    | postfix "[" comma "]"                                -> element
    | postfix OPEN (assignment ("," assignment)*)? ")"     -> call
    | postfix MEMBER NAME                                  -> member
    | postfix STEP                                         -> step
?atom: NAME -> name | NUMBER -> number | CHARACTER -> character | STRING -> string
    | "(" comma ")" -> group

TYPEDEF: "typedef"
RETURN: "return"
TEST.2: /(if|while)\b/
COMMA: ","
EQUALS: "="
UPDATE.3: /(<<|>>|[-+*\/%&|^])=/
QUESTION: "?"
EITHER.2: "||"
BOTH.2: "&&"
OR: "|"
XOR: "^"
AND: "&"
EQUALITY.2: "==" | "!="
ORDER: "<=" | ">=" | "<" | ">"
SHIFT.2: "<<" | ">>"
SIGN: "+" | "-"
STEP.2: "++" | "--"
STAR: "*"
POWER.2: "**"
DIVIDE: "//" | "/" | "%"
NOT: "~" | "!"
MEMBER.2: "->" | /\.(?!\.)/
FUNCTION_CAST.2: /\([\w *]+\(\w* *\*+\) *\([\w *,.:]*\)\)/
OPEN: "("
CLOSE: ")"
NAME: /[^\W\d]\w*(::[^\W\d]\w*)*/
NUMBER: /[0-9][\w.]*/
CHARACTER.2: /[LuU]?'([^'\\\x00-\x1f\x7f-\x9f]|\\[ -~])+'/
STRING.2: /[LuU]?"([^"\\\x00-\x1f\x7f-\x9f]|\\[ -~])*"/
_END: /[;{}]((\s|\/\*[^*]*\*\/)*\/\/.*)*/
COMMENT.4: /\/\*[\s\S]*?(\*\/|\Z)/ | /\A\s*\/\/.*/
JUMP.4: /(goto\s+\w+|break|continue|return)(?=\s*;)/ | /\A\s*\w+:(?!:)/
    | /(else|do)\b(?=\s*([\w{]|\Z))/
%ignore JUMP
%ignore /[ \t\r\n\xa0]+/
%ignore COMMENT
%declare TYPE
"""

_QUALIFIER = re.compile(
    "const|volatile|static|extern|register|(__)?restrict|__unaligned|__ptr(32|64)"
    "|__(cdecl|stdcall|fastcall|thiscall|noreturn|hidden)"
)
_UNREAD = ("sizeof", "else", "do", "for", "switch", "case", "not", "and", "or")
_LIKE_A_TYPE = re.compile(r"T|[A-Z_]\d*[A-Za-z_]\w*")
"""As a program's own types are often named."""
_STARTS_OPERAND = ("NAME", "NUMBER", "CHARACTER", "STRING", "NOT", "OPEN")
_ENDS_OPERAND = ("NAME", "NUMBER", "CHARACTER", "STRING", "CLOSE", "RSQB")
_STARS = ("STAR", "POWER")
_NOTHING = Token("NOTHING", "")


def statements_of(text: str) -> list[list[Token]]:
    """Without comments, labels and jumps, and without those that are then empty."""
    if len(text) > LONGEST:
        cause = f"the expression is longer than {LONGEST:,} characters"
        raise ProbeError(cause, None, 1, LONGEST + 1)
    try:
        tokens = list(_parser().lex(text, dont_ignore=True))
    except UnexpectedCharacters as error:
        raise ProbeError(f"unexpected {error.char!r}", None, error.line, error.column) from None
    statements: list[list[Token]] = [[]]
    for token in tokens:
        if token.type == "COMMENT" and token.startswith("/*") and not token[2:].endswith("*/"):
            raise fault(token, "a comment is not closed")
        if token.type == "NAME" and (token in _UNREAD or token.endswith("_cast")):
            raise fault(token, f"{token[:30]!r} is a keyword that is not read")
        is_idle = token.type == "_END" and not statements[-1]
        if not (is_idle or token.type in ("COMMENT", "JUMP") or token.isspace()):
            statements[-1].append(token)
            statements += [[]] * (token.type == "_END")
    return [statement for statement in statements if statement]


def parse(tokens: Sequence[Token], typedefs: Container[str]) -> Tree[Token]:
    padded = [_NOTHING, *tokens, _NOTHING]
    kept = [
        token
        for before, token, after in zip(padded, tokens, padded[2:])
        if not ("NAME" in (before.type, after.type) and _QUALIFIER.fullmatch(token))
    ]
    _mark_types(kept, typedefs)
    parser, last = _parser().parse_interactive(""), _NOTHING
    try:
        for last in _with_signs(kept):
            parser.feed_token(last)
        tree: Tree[Token] = parser.feed_token(Token("$END", ""))
    except UnexpectedToken as error:
        wants_operand = "NAME" in error.expected
        if error.token.type != "$END":
            wanted = "a name, a number or (" if wants_operand else "an operator"
            raise fault(error.token, f"expected {wanted}, not {error.token[:20]!r}") from None
        cause = "expected a name, a number or ( at the end" if wants_operand else _unclosed(kept)
        raise ProbeError(cause, None, last.end_line or 1, last.end_column or 1) from None
    return tree


def fault(token: Token, cause: str) -> ProbeError:
    return ProbeError(cause, None, token.line, token.column)


def _unclosed(tokens: list[Token]) -> str:
    for opening, closing in ("()", "[]", "?:"):
        if sum(token == opening for token in tokens) > sum(token == closing for token in tokens):
            return f"a {opening} is not closed" if opening != "?" else "a ? has no :"
    return "the text ends too soon"


def _mark_types(tokens: list[Token], typedefs: Container[str]) -> None:
    """No grammar tells `(a)-x` from `(uint)-x`: only the name and its neighbours do."""
    padded = [_NOTHING, _NOTHING, *tokens, _NOTHING, _NOTHING, _NOTHING]
    variables = {
        str(token)
        for before, token, after in zip(padded, padded[1:], padded[2:])
        if token.type == "NAME" and before != "(" and after.type not in ("NAME", *_STARS)
    }
    is_declaring = False
    for at, token in enumerate(tokens, 2):
        before, is_declaring = padded[at - 1], is_declaring and token != "="
        if token.type != "NAME":
            continue
        is_first = before.type in ("NOTHING", "TYPEDEF")
        is_known = token.removeprefix("std::") in typedefs or token.endswith("_t")
        if token in KEYWORDS or before in TAGS:
            is_type = True
        elif is_first or (is_declaring and before in ("(", ",")):
            is_type = _begins_declaration(padded, at, is_known)
        else:
            is_type = before == "(" and _is_cast(padded, at, is_known, token in variables)
        if is_type:
            token.type, is_declaring = "TYPE", is_declaring or is_first


def _after_stars(tokens: list[Token], at: int) -> int:
    while tokens[at].type in _STARS:
        at += 1
    return at


def _begins_declaration(tokens: list[Token], at: int, is_known: bool) -> bool:
    """`Foo *p;` does, but `Foo * p;` is a product."""
    name = _after_stars(tokens, at + 1)
    if tokens[name] in (")", ","):  # a parameter with no name
        return tokens[at - 1] in ("(", ",") and (is_known or name > at + 1)
    if tokens[name].type != "NAME":
        return False
    is_ended = tokens[name + 1].type == "_END" or tokens[name + 1] in tuple(",[(=)")
    if name == at + 1:
        return is_known or is_ended
    is_spaced = tokens[at].end_pos != tokens[at + 1].start_pos
    is_attached = tokens[name - 1].end_pos == tokens[name].start_pos
    return is_spaced and is_attached and (is_known or (is_ended and tokens[name + 1] not in "(["))


def _is_cast(tokens: list[Token], at: int, is_known: bool, is_variable: bool) -> bool:
    closing = _after_stars(tokens, at + 1)
    if tokens[closing] != ")" or tokens[at - 2].type in ("NAME", "RSQB", "TEST"):
        return False
    following, second = tokens[closing + 1], tokens[closing + 2]
    if closing > at + 1 or following.type in _STARTS_OPERAND:
        return True
    if is_variable or following.type not in ("SIGN", "STEP", "AND", *_STARS):
        return False
    is_like_prefix = following.end_pos == second.start_pos  # `(T)-x`, and not `(T) - x`
    return is_known or (is_like_prefix and bool(_LIKE_A_TYPE.fullmatch(tokens[at])))


def _with_signs(tokens: list[Token]) -> Iterator[Token]:
    """`x--y` is not C, so there `--` is two signs."""
    padded = [_NOTHING, _NOTHING, *tokens, _NOTHING]
    for second, before, token, after in zip(padded, padded[1:], tokens, padded[3:]):
        is_after_cast = before == ")" and second.type in ("TYPE", *_STARS)
        is_between = before.type in _ENDS_OPERAND and after.type in _STARTS_OPERAND
        if token.type == "STEP" and ((is_between and not is_after_cast) or before.type == "NUMBER"):
            yield from (token.update("SIGN", sign) for sign in token)
        else:
            yield token


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")
