"""From a syntax tree to an `Expression`, with C's rules for types, pointers and effects."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from lark import Token, Transformer_NonRecursive, Tree, v_args
from lark.exceptions import VisitError

from probe_bitvec.expressions import literals
from probe_bitvec.expressions.c_types import (
    BOOL,
    INT,
    LONG,
    Function,
    Integer,
    Other,
    Pointer,
    Type,
)
from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.dialects import C_WIDTHS, Dialect
from probe_bitvec.expressions.macros import low_part, piece
from probe_bitvec.expressions.parsing import fault, text_of
from probe_bitvec.expressions.syntax import COMPARISONS, LOGIC, Expression, Notation


def build(tree: Tree[Any], dialect: Dialect, scope: Scope, tokens: list[Token]) -> Expression:
    """`tokens` are those of the whole statement."""
    try:
        return _Builder(tree, dialect, scope, tokens).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Any, Expression]):
    """It has a method for each rule of the grammar, and goes from left to right."""

    def __init__(
        self, tree: Tree[Any], dialect: Dialect, scope: Scope, tokens: list[Token]
    ) -> None:
        super().__init__(visit_tokens=False)
        self._dialect, self._scope = dialect, scope
        self._tokens, self._is_volatile = tokens, scope.has_volatile(tokens)
        self._moment = 1
        """Reads happen at odd ones, and effects between them."""
        self._pointers, self._changed = set[str](), set[str]()
        for node in tree.iter_subtrees():
            self._survey(node)

    def _survey(self, node: Tree[Any]) -> None:
        """Notes the names that are used as pointers, and those that may change."""
        part = next((child for child in node.children if isinstance(child, Tree)), node)
        if node.data in ("target", "element") or (node.data == "member" and "->" in node.children):
            while part.data == "group":
                (part,) = part.children
            if part.data == "name":
                self._pointers.add(str(part.children[0]))
            while part.data == "binary" and part.children[1] in ("+", "-"):
                part.data, part = "offset", part.children[0]
        elif node.data in ("assignment", "step", "address"):
            while part.data in ("group", "member", "call"):
                part = part.children[-1 if part.data == "call" else 0]
                part = part if isinstance(part, Tree) else node
            if part.data == "name":
                changed = self._scope.shared if node.data == "address" else self._changed
                changed.add(str(part.children[0]))

    def group(self, inner: Expression) -> Expression:
        return inner

    def number(self, token: Token) -> Expression:
        return self._dialect.number(str(token), *literals.number(token))

    def character(self, token: Token) -> Expression:
        return self._dialect.number(str(token), *literals.character(token))

    def string(self, token: Token) -> Expression:
        return self._dialect.opaque(str(token), Notation.LEAF, (), Pointer(Integer(8, False)))

    def name(self, token: Token) -> Expression:
        name, word = str(token), self._dialect.word
        if name in ("true", "false"):
            return self._dialect.number(name, name == "true", INT)
        type_ = self._scope.variables.get(name, Pointer(word) if name in self._pointers else word)
        if type_ != word and isinstance(type_, Integer):
            self._require_types(token)
        if name in self._scope.volatile:
            return self._effect(name, Notation.LEAF, (), type_)
        moment = self._moment * (name in self._changed or self._scope.is_shared(name))
        return self._dialect.opaque(name, Notation.LEAF, (), type_, moment=moment)

    def prefix(self, sign: Token, operand: Expression) -> Expression:
        if sign == "+":  # it promotes, as the operator above it will do anyway
            return operand
        return self._operation(sign, operand)

    def binary(self, left: Expression, symbol: Token, right: Expression) -> Expression:
        if symbol == "**" and (right.constant is None or right.constant < 0):
            raise fault(symbol, "an exponent must be a number, and not negative")
        return self._operation(symbol, left, right)

    def choice(self, test: Expression, mark: Token, a: Expression, b: Expression) -> Expression:
        return self._operation(mark, test, a, b)

    def offset(self, left: Expression, sign: Token, right: Expression) -> Expression:
        """A sum that is an address. Either operand may be the pointer."""
        pointers = (each.type for each in (right, left) if isinstance(each.type, Pointer))
        type_ = next(pointers, Pointer(self._dialect.word))
        return self._dialect.opaque(str(sign), Notation.INFIX, (left, right), type_)

    def cast(
        self,
        opening: Token,
        words: Tree[Any],
        stars: Tree[Any],
        closing: Token,
        operand: Expression,
    ) -> Expression:
        self._require_types(opening)
        type_ = self._scope.type_of(words, stars)
        first, last = (
            bisect_left(self._tokens, each.start_pos or 0, key=lambda token: token.start_pos or 0)
            for each in (opening, closing)
        )
        symbol = text_of(self._tokens[first : last + 1])
        if isinstance(type_, Other):
            raise fault(opening, _not_an_integer(f"{symbol[:40]} is a cast", type_))
        return self._converted(symbol, Notation.PREFIX, type_, operand)

    def pointer_cast(self, symbol: Token, operand: Expression) -> Expression:
        self._require_types(symbol)
        type_ = self._scope.pointer_type(symbol)
        return self._converted(str(symbol), Notation.PREFIX, type_, operand)

    def call(self, function: Expression, opening: Token, *arguments: Expression) -> Expression:
        name = function.symbol if function.notation is Notation.LEAF else ""
        if (type_ := low_part(name)) and len(arguments) == 1:
            self._require_types(opening)
            return self._converted(name, Notation.CALL, type_, arguments[0])
        if macro := self._dialect.macro(name, *arguments):
            self._require_types(opening)
            return macro
        called = self._target(function)
        result = called.target if isinstance(called, Function) else self._dialect.word
        return self._effect("", Notation.CALL, (function, *arguments), result)

    def target(self, stars: Token, pointer: Expression) -> Expression:
        for star in stars:
            pointer = self._read(star, Notation.PREFIX, (pointer,), self._target(pointer))
        return pointer

    def element(self, array: Expression, index: Expression) -> Expression:
        pointer = index if isinstance(index.type, Pointer) else array
        return self._read("[]", Notation.INDEX, (array, index), self._target(pointer))

    def member(self, whole: Expression, symbol: Token, name: Token) -> Expression:
        type_ = self._dialect.word
        if part := piece(symbol + name):
            self._require_types(symbol)
            type_, _ = part
        macro = self._dialect.macro(symbol + name, whole)
        return macro or self._read(symbol + name, Notation.POSTFIX, (whole,), type_)

    def address(self, symbol: Token, operand: Expression) -> Expression:
        return self._dialect.opaque(str(symbol), Notation.PREFIX, (operand,), Pointer(operand.type))

    def step(self, *parts: Any) -> Expression:
        is_prefix = isinstance(parts[0], Token)
        symbol, operand = parts if is_prefix else reversed(parts)
        if operand.is_place and not (is_prefix and self._dialect.is_python):
            notation = Notation.PREFIX if is_prefix else Notation.POSTFIX
            return self._effect(str(symbol), notation, (operand,), operand.type)
        if not is_prefix:
            signs = " ".join(symbol)
            raise fault(symbol, f"{symbol} needs a variable; for two signs, write {signs}")
        sign = symbol.update(value=symbol[0])
        return self.prefix(sign, self.prefix(sign, operand))

    def assignment(self, place: Expression, symbol: Token, value: Expression) -> Expression:
        if not place.is_place:
            raise fault(symbol, f"{symbol} needs a variable on its left")
        return self._effect(str(symbol), Notation.INFIX, (place, value), place.type)

    def _operation(self, symbol: Token, *operands: Expression) -> Expression:
        """One on pointers is opaque."""
        typed = () if symbol in LOGIC else operands[symbol in ("?", ",") :]
        for each in operands[symbol == "," :]:
            if isinstance(each.type, Other):
                raise fault(symbol, _not_an_integer(f"{symbol} is applied", each.type))
        pointers = [each.type for each in typed if isinstance(each.type, Pointer)]
        if not pointers:
            return self._dialect.apply(str(symbol), *operands)
        type_: Type = pointers[0] if symbol in ("+", "-", "?", ",") else self._dialect.word
        if symbol in COMPARISONS or (symbol == "-" and len(pointers) == 2):
            type_ = BOOL if symbol in COMPARISONS else LONG
        notation = Notation.PREFIX if len(operands) == 1 else Notation.INFIX
        return self._dialect.opaque(str(symbol), notation, operands, type_)

    def _converted(
        self, symbol: str, notation: Notation, type_: Type, operand: Expression
    ) -> Expression:
        if not (isinstance(type_, Integer) and isinstance(operand.type, Integer)):
            return self._dialect.opaque(symbol, notation, (operand,), type_)
        as_truth = self._dialect.macro(symbol, operand) if type_ == BOOL else None
        return as_truth or self._dialect.cast(symbol, type_, operand)

    def _target(self, pointer: Expression) -> Type:
        if isinstance(pointer.type, Function):
            return pointer.type
        return pointer.type.target if isinstance(pointer.type, Pointer) else self._dialect.word

    def _read(
        self, symbol: str, notation: Notation, operands: Sequence[Expression], type_: Type
    ) -> Expression:
        """Of memory, which any effect may change. If the text has anything volatile, it is one."""
        if self._is_volatile:
            return self._effect(symbol, notation, operands, type_)
        return self._dialect.opaque(
            symbol, notation, operands, type_, moment=self._moment, is_partial=True
        )

    def _effect(
        self, symbol: str, notation: Notation, operands: Sequence[Expression], type_: Type
    ) -> Expression:
        self._moment += 2
        return self._dialect.opaque(
            symbol, notation, operands, type_, moment=self._moment - 1, is_effect=True
        )

    def _require_types(self, token: Token) -> None:
        if self._dialect.word.bits not in C_WIDTHS:
            raise fault(token, "casts and macros need a width of 32 or 64")
        if self._dialect.is_python:
            raise fault(token, "this is C, but ** or a number shows that the text is Python")


def _not_an_integer(what: str, type_: Other) -> str:
    if "float" in type_.name.split() or "double" in type_.name.split():
        return f"{what} to floating point, which is not read"
    return f"{what} to {type_.name[:40]}, which is no known integer type; a typedef can make it one"
