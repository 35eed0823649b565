"""Random answers, and ways to run what they are exported as."""

import shutil
import subprocess
from itertools import product

import pytest
from attrs import asdict

from probe_core import export, parse_problem
from probe_core.builtin.tables.outcome import TableResult
from probe_core.domains.loading import load_plugins
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function, Problem
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Apply, Literal, Variable, evaluate
from probe_core.solution.result import Result
from probe_core.text.sygus import read_answer

INDICES = [(), (0,), (1,), (2,), (3,), (8,), (4, 0), (7, 3), (0, 0), (39, 8), (63, 32)]


def answer(signature, body, definitions="", name="f", plugins=()):
    """A solved result, from the SyGuS text of its parts."""
    text = f"(set-logic ALL) {definitions} (synth-fun {name} {signature}) (check-synth)"
    problem = parse_problem(text, plugins=plugins)
    bodies = read_answer(f"((define-fun {name} {signature} {body}))", problem)
    return Result(problem=problem, status="solved", bodies=bodies)


class Answers:
    """Functions over every operator that the plugins have for these sorts."""

    def __init__(self, random, *sorts, sample=None):
        self.random, self.plugins = random, load_plugins()
        self.sorts = [self.plugins.sort(sort) for sort in sorts]
        self.sample = sample or (lambda sort: sort.sample(random))
        self.parameters = tuple(
            Variable(f"{name}{i}", sort) for i, sort in enumerate(self.sorts) for name in "uv"
        )
        self.operators = [o for o in self._operators() if o.sort in self.sorts]

    def _operators(self):
        names = dict.fromkeys(d.names[0] for p in self.plugins.domains for d in p.declarations)
        del names["table.lookup"]  # only with constant entries is it exported
        for name, arity in product(names, (1, 2, 3)):
            for sorts in product(self.sorts, repeat=arity):
                for indices in INDICES if arity == 1 else [()]:
                    try:
                        operator = self.plugins.operator(name, sorts, indices)
                    except ValueError:
                        continue
                    if operator and not operator.definition:
                        yield operator
        for declaration in (d for p in self.plugins.domains for d in p.declarations):
            sorts = (
                [] if declaration.signature else declaration.declared_sorts(self.plugins.sort_of)
            )
            if any(s.signature for s in sorts) and all(
                s.signature or s in self.sorts for s in sorts
            ):
                yield self.plugins.operator(declaration.names[0], sorts[:-1])

    def term(self, sort, depth, made):
        if sort.signature:
            own = [Variable(f"|{depth} {i}", each) for i, each in enumerate(sort.signature[:-1])]
            return abstract(sort, own, self.term(sort.signature[-1], depth, 8 * own + made))
        reusable = [term for term in made if term.sort == sort]
        if reusable and self.random.random() < (0.5 if isinstance(made[0], Variable) else 0.15):
            return self.random.choice(reusable)
        if depth and (fitting := [o for o in self.operators if o.sort == sort]):
            return self.application(self.random.choice(fitting), depth, made)
        if self.random.random() < 0.35:
            return Literal(self.sample(sort), sort)
        return self.random.choice([p for p in self.parameters if p.sort == sort])

    def application(self, operator, depth, made):
        below = (self.term(s, self.random.randrange(depth), made) for s in operator.arguments)
        made.append(Apply(operator, tuple(below)))
        return made[-1]

    def bodies(self, depths):
        """Each operator at the top, once for each depth."""
        return [self.application(o, depth, []) for o in self.operators for depth in depths]

    def result(self, *bodies):
        functions = tuple(Function(f"f{i}", self.parameters, b.sort) for i, b in enumerate(bodies))
        problem = Problem(functions, (), plugins=self.plugins)
        return Result(
            problem=problem, status="solved", bodies={f.name: b for f, b in zip(functions, bodies)}
        )

    def inputs(self, count):
        return [[self.sample(p.sort) for p in self.parameters] for _ in range(count)]


def meaning(result, inputs):
    """What each function gives on each of the inputs, by the plain functions."""
    return [
        evaluate(result.bodies[f.name], {p.name: v for p, v in zip(f.parameters, values)})
        for values in inputs
        for f in result.problem.functions
    ]


def python_module(result):
    names = {"__name__": "builtins"}
    exec(export(result, "python"), names)
    return names


def attempt(function, *values):
    try:
        return function(*values)
    except (ArithmeticError, LookupError, ValueError):
        return UNDEFINED


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def _output(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def run_c(result, inputs, folder, names=None):
    functions = result.problem.functions
    rows = ", ".join("{" + ", ".join(f"{int(v)}ULL" for v in values) + "}" for values in inputs)
    arguments = ", ".join(f"rows[i][{n}]" for n in range(len(inputs[0])))
    calls = "\n".join(
        f'printf("%llu\\n", (unsigned long long){name}({arguments}));'
        for name in names or [function.name for function in functions]
    )
    (folder / "main.c").write_text(
        f"{export(result, 'c')}\n#include <stdio.h>\n"
        f"static unsigned long long rows[][{len(inputs[0])}] = {{{rows}}};\n"
        f"int main(void) {{ for (int i = 0; i < {len(inputs)}; i++) {{ {calls} }} }}\n"
    )
    # A random term may well compare a thing with itself.
    warnings = ("-Wall", "-Werror", "-Wno-tautological-compare", "-Wno-bool-compare")
    checks = ("-fsanitize=undefined", "-fno-sanitize-recover=all")
    _output(tool("gcc"), *warnings, *checks, folder / "main.c", "-o", folder / "main")
    return [int(line) for line in _output(folder / "main").split()]


def run_verilog(result, inputs, folder, names=None):
    names = names or [function.name for function in result.problem.functions]
    ports = ", ".join(f"in[{n}]" for n in range(len(inputs[0])))
    instances = "\n".join(f"{name} m{i}({ports}, out[{i}]);" for i, name in enumerate(names))
    steps = "\n".join(
        f'in = {sum(bit << n for n, bit in enumerate(values))}; #1 $display("%b", out);'
        for values in inputs
    )
    (folder / "bench.v").write_text(
        f"{export(result, 'verilog')}\nmodule bench;\nreg [{len(inputs[0]) - 1}:0] in;\n"
        f"wire [0:{len(names) - 1}] out;\n{instances}\ninitial begin\n{steps}\nend\nendmodule\n"
    )
    _output(tool("iverilog"), "-Wall", "-g2012", folder / "bench.v", "-o", folder / "bench")
    return [int(bit) for bit in "".join(_output(tool("vvp"), folder / "bench").split())]


class Entered(str):
    """Text that the sheet makes a number, a date or a Boolean of if it can, as from a CSV file."""


def in_a_table(result, *columns):
    """As if `fill` had found it, with these cells in its input columns."""
    return TableResult(**asdict(result, recurse=False), columns=tuple(map(tuple, columns)))


def formula_of(result):
    return export(result, "excel", note=lambda _: None)


def run_formula(formula, values, region="en"):
    """By IronCalc, with the values in A2, B2 and so on. An error is UNDEFINED."""
    ironcalc = pytest.importorskip("ironcalc")
    sheet = ironcalc.create("book", "en", "UTC", "en")
    sheet.set_user_input(0, 4, 1, formula)
    sheet.set_locale(region)
    writers = {
        str: sheet.update_cell_with_text,
        int: sheet.update_cell_with_number,
        float: sheet.update_cell_with_number,
        bool: sheet.update_cell_with_bool,
        Entered: sheet.set_user_input,
    }
    for column, value in enumerate(values, 1):
        if value is not None:
            writers[type(value)](0, 2, column, value)
    sheet.evaluate()
    value = sheet.get_cell_value(0, 4, 1)
    if sheet.get_cell_type(0, 4, 1) != ironcalc.CellType.ErrorValue:
        return value
    assert value in ("#N/A", "#VALUE!", "#NUM!", "#DIV/0!"), (value, formula)
    return UNDEFINED


def assert_exports_agree(result, inputs):
    """Python and a formula give what the one function gives. Returns how often that is a value."""
    function, formula = python_module(result)[result.problem.functions[0].name], formula_of(result)
    sorts = [parameter.sort for parameter in result.problem.functions[0].parameters]
    expectations = meaning(result, inputs)
    for values, expected in zip(inputs, expectations):
        cells = [v if s.type in (int, bool) else s.to_cell(v) for s, v in zip(sorts, values)]
        assert run_formula(formula, cells) == expected, (result.body, cells, formula)
        if all(sort.type in (str, int, bool) for sort in sorts):
            assert attempt(function, *values) == expected, (result.body, values)
    return sum(expected is not UNDEFINED for expected in expectations)
