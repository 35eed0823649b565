"""Probe's own languages: their precedence, their names, and how each lays out a function."""

from __future__ import annotations

import builtins
import keyword
import re
import textwrap
from collections.abc import Sequence

from attrs import frozen

from probe_core.builtin.export import reserved
from probe_core.builtin.export.syntax import Syntax
from probe_core.plugin import ProbeError

_C_SYNTAX = Syntax(
    ["? :", "||", "&&", "|", "^", "&", "== != < <= > >=", "<< >>", "+ -", "* / %",
     "!_ ~_ -_ cast_"],
    r'"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/|#include[^\n]*',
    rightwards="? :",
    unchained="== != < <= > >=",
    unclear="|| | ^ & << >>",
    casts=r"\((?:u?int\d+_t|unsigned|int|bool)\)",
)  # fmt: skip

_RECENT_FUNCTIONS = r"REGEX\w+|TEXT(SPLIT|BEFORE|AFTER)|LAMBDA|CHOOSECOLS"


@frozen
class Name:
    text: str
    type: str | None


@frozen
class Let:
    name: Name
    value: str
    deferred: bool = False
    """It may be undefined where it is not needed, so it is computed on each use."""


@frozen
class Step:
    """It defines some names. Then it returns the value, or takes `then` if the value is true."""

    lets: Sequence[Let]
    value: str
    then: Sequence[Step] = ()
    cases: Sequence[tuple[str, Sequence[Step]]] = ()
    """In Python: patterns for the value, each with its own steps, in place of all that."""


@frozen
class Routine:
    """A function in no language in particular."""

    name: Name
    parameters: tuple[Name, ...]
    body: Sequence[Step]
    """A single step, in a language without statements."""
    auxiliary: bool
    """It is one of the problem's `define-fun`s, and not an answer."""


class Target:
    name: str
    syntax: Syntax
    reserved: frozenset[str] = frozenset()
    comment = "//"
    has_functions = True
    has_statements = True
    needs_types = True
    width = 72
    """A sub-term longer than this gets a name."""

    def identifier(self, name: str) -> str:
        """The nearest thing to the name that the language can spell."""
        words = re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_") or "x"
        return f"x{words}" if words[0].isdigit() else words

    def source(self, routines: Sequence[Routine], helpers: Sequence[str]) -> str:
        raise NotImplementedError


class Python(Target):
    name = "python"
    syntax = Syntax(
        ["lambda_ for", "if else", "or", "and", "not_", "== != < <= > >= in is not", "|", "^", "&",
         "<< >>", "+ -", "* / // % @", "-_ +_ ~_ *_", "**"],
        r"""[rbf]{0,2}(?:"{3}.*?"{3}|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|#[^\n]*""",
        rightwards="if else **",
        unchained="if == != < <= > >= in is not",
        unclear="or | ^ & << >>",
    )  # fmt: skip
    reserved = frozenset(keyword.kwlist)
    builtins = frozenset(vars(builtins))
    comment = "#"
    needs_types = False

    def source(self, routines: Sequence[Routine], helpers: Sequence[str]) -> str:
        imports = sorted(
            (code for code in helpers if code.startswith(("import ", "from "))),
            key=lambda code: (code.startswith("from "), code),
        )
        blocks = [code for code in helpers if code not in imports]
        blocks += [self._function(routine) for routine in routines]
        text = "\n".join(imports)
        for before, block in zip([text, *blocks], blocks):
            spacious = any(b.startswith(("def ", "class ", "@")) for b in (before, block))
            text += ("\n\n\n" if spacious else "\n\n") + block
        try:
            compile(text, "<export>", "exec")
        except (SyntaxError, RecursionError, MemoryError) as error:
            raise ProbeError(f"Python cannot read the exported answer: {error}") from None
        return text.lstrip()

    def _function(self, routine: Routine) -> str:
        parameters = [f"{p.text}: {p.type}" if p.type else p.text for p in routine.parameters]
        result = f" -> {routine.name.type}" if routine.name.type else ""
        head = _call(f"def {routine.name.text}", parameters, f"{result}:")
        lines = self._block(routine.body)
        if any(line.lstrip().startswith("match ") and line.endswith(":") for line in lines):
            lines += _indented(['raise TypeError("no case matches")'])
        return "\n".join([head, *lines])

    def _block(self, body: Sequence[Step]) -> list[str]:
        lines = []
        for step in body:
            for let in step.lets:
                if let.deferred:
                    lines += [f"def {let.name.text}():", f"    return {let.value}"]
                else:
                    lines.append(f"{let.name.text} = {let.value}")
            if step.then:
                lines += [f"if {step.value}:", *self._block(step.then)]
        if not (last := body[-1]).cases:
            return _indented([*lines, f"return {last.value}"])
        lines.append(f"match {last.value}:")
        for pattern, steps in last.cases:
            lines += _indented([f"case {pattern}:", *self._block(steps)])
        return _indented(lines)


class C(Target):
    name = "c"
    syntax = _C_SYNTAX
    reserved = reserved.C

    def identifier(self, name: str) -> str:
        name = super().identifier(name)
        return f"{name}_" if re.fullmatch(reserved.C_PATTERN, name) else name

    def source(self, routines: Sequence[Routine], helpers: Sequence[str]) -> str:
        includes = sorted(code for code in helpers if code.startswith("#include"))
        blocks = ["\n".join(includes), *(code for code in helpers if code not in includes)]
        return "\n\n".join([*blocks, *map(self._function, routines)]).lstrip()

    def _function(self, routine: Routine) -> str:
        parameters = [f"{p.type} {p.text}" for p in routine.parameters] or ["void"]
        head = "static " * routine.auxiliary + f"{routine.name.type} {routine.name.text}"
        return "\n".join([_call(head, parameters), "{", *self._block(routine.body), "}"])

    def _block(self, body: Sequence[Step]) -> list[str]:
        lines = []
        for step in body:
            lines += [f"const {let.name.type} {let.name.text} = {let.value};" for let in step.lets]
            if step.then:
                lines += [f"if ({step.value}) {{", *self._block(step.then), "}"]
        return _indented([*lines, f"return {body[-1].value};"])


class Verilog(Target):
    """A module for each answer. A type is a range such as `[7:0]`, or empty for one bit."""

    name = "verilog"
    syntax = _C_SYNTAX
    reserved = reserved.VERILOG | {"out"}
    has_statements = False

    def source(self, routines: Sequence[Routine], helpers: Sequence[str]) -> str:
        """Functions belong to a module, so each module gets those that it needs."""
        functions = {r.name.text: self._function(r) for r in routines if r.auxiliary}
        modules = []
        for routine in (r for r in routines if not r.auxiliary):
            ports = [_declared("input wire", p) for p in routine.parameters]
            ports.append(_declared("output wire", Name("out", routine.name.type)))
            (step,) = routine.body
            lines = [f"{_declared('wire', let.name)} = {let.value};" for let in step.lets]
            blocks = ["\n".join([*lines, f"assign out = {step.value};"])]
            for name in reversed(functions):
                if name in self.syntax.names("\n".join(blocks)):
                    blocks.insert(0, functions[name])
            body = textwrap.indent("\n\n".join([*helpers, *blocks]), "    ")
            head = _call(f"module {routine.name.text} ", ports, ";")
            modules.append(f"{head}\n{body}\nendmodule")
        return "\n\n".join(modules)

    def _function(self, routine: Routine) -> str:
        inputs = [_declared("input", p) for p in routine.parameters]
        (step,) = routine.body
        lines = [f"{routine.name.text} = {step.value};"]
        if step.lets:
            assignments = [f"{let.name.text} = {let.value};" for let in step.lets]
            registers = [f"{_declared('reg', let.name)};" for let in step.lets]
            lines = [*registers, "begin", *_indented([*assignments, *lines]), "end"]
        head = _call(_declared("function automatic", routine.name), inputs, ";")
        return "\n".join([head, *_indented(lines), "endfunction"])


class Excel(Target):
    """A formula for each answer, whose parameters are cells."""

    name = "excel"
    syntax = Syntax(
        ["= <> < <= > >=", "&", "+ -", "* /", "^", "-_"],
        r'"(?:""|[^"])*"',
        unchained="= <> < <= > >=",
    )
    has_functions = has_statements = needs_types = False
    width = 400

    def source(self, routines: Sequence[Routine], helpers: Sequence[str]) -> str:
        return "\n".join(self._formula(routine, helpers) for routine in routines)

    def version_for(self, code: str) -> str | None:
        """The oldest Excel that has all its functions; None if every version has them."""
        names = self.syntax.names(code)
        if any(re.fullmatch(_RECENT_FUNCTIONS, name) for name in names):
            return "Microsoft 365"
        return "Excel 2021" if "LET" in names else None

    def _formula(self, routine: Routine, helpers: Sequence[str]) -> str:
        """A helper is a name, a comma and a value, which may be laid out on several lines."""
        (step,) = routine.body
        names = [f"{let.name.text},{let.value}" for let in step.lets]
        used = set(self.syntax.names(",".join([*names, step.value])))
        for helper in reversed(helpers):
            if helper.partition(",")[0] in used:
                names.insert(0, re.sub(r"\n *", "", helper))
                used.update(self.syntax.names(helper))
        formula = f"=LET({','.join(names)},{step.value})" if names else f"={step.value}"
        if len(formula) > 8192 or len(names) > 126 or self.syntax.depth(formula) > 64:
            limits = "8,192 characters, 126 names and 64 levels"
            raise ProbeError(f"the answer is too large for a formula: Excel allows {limits}")
        return formula


def _call(head: str, parameters: Sequence[str], tail: str = "") -> str:
    line = f"{head}({', '.join(parameters)}){tail}"
    if len(line) <= 88:
        return line
    return f"{head}(\n    " + ",\n    ".join(parameters) + f"\n){tail}"


def _declared(kind: str, name: Name) -> str:
    return " ".join(filter(None, (kind, name.type, name.text)))


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]
