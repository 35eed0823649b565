"""From text to statements, and from the tokens of each to a syntax tree."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from probe_bitvec.expressions.ambiguities import resolved
from probe_bitvec.expressions.declarations import Scope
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
declarator: stars (NAME | "(" stars NAME ")") (dimension* | parameters)
dimension: "[" NUMBER? "]"
parameters: "(" (parameter ("," parameter)*)? ")"
parameter: type (stars | declarator) | "..."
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
    | POINTER_CAST unary                                   -> pointer_cast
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
POINTER_CAST.2: /\([\w *]+\(\w* *\*+\) *(\([\w *,.:]*\)|(\[\w*\])+)\)/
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

_UNREAD = ("sizeof", "else", "do", "for", "switch", "case", "not", "and", "or")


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


def parse(tokens: Sequence[Token], scope: Scope) -> Tree[Token]:
    parser, last = _parser().parse_interactive(""), Token("NOTHING", "")
    try:
        for last in resolved(tokens, scope):
            parser.feed_token(last)
        tree: Tree[Token] = parser.feed_token(Token("$END", ""))
    except UnexpectedToken as error:
        wants_operand = "NAME" in error.expected
        if error.token.type != "$END":
            wanted = "a name, a number or (" if wants_operand else "an operator"
            raise fault(error.token, f"expected {wanted}, not {error.token[:20]!r}") from None
        cause = "expected a name, a number or ( at the end" if wants_operand else _unclosed(tokens)
        raise ProbeError(cause, None, last.end_line or 1, last.end_column or 1) from None
    return tree


def text_of(tokens: Sequence[Token]) -> str:
    """As they were written, with a single space for each gap."""
    return tokens[0] + "".join(" " * (a.end_pos != b.start_pos) + b for a, b in pairwise(tokens))


def fault(token: Token, cause: str) -> ProbeError:
    return ProbeError(cause, None, token.line, token.column)


def _unclosed(tokens: Sequence[Token]) -> str:
    for opening, closing in ("()", "[]", "?:"):
        if sum(token == opening for token in tokens) > sum(token == closing for token in tokens):
            return f"a {opening} is not closed" if opening != "?" else "a ? has no :"
    return "the text ends too soon"


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")
