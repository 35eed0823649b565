"""What follows the user docs of the last release goes on working. Nothing else is pinned here.

Each file in `released/` was written by the first commit that had its format.
"""

import json
import re
import subprocess
from datetime import date
from functools import cache
from inspect import signature
from operator import attrgetter
from pathlib import Path
from types import ModuleType

import pytest
from command import EASY, ENDLESS, probe, problem
from manual import code_of, follow_tutorial, run, run_doctests
from places import ROOT

import probe_core
from probe_core import bench, plugin

RELEASE = "dda0f61"
FILES = ROOT / "tests" / "released"
TABLE = "examples/tables/email-domain.csv"

NAMES = {
    probe_core: "from_examples from_function from_predicate read_problem parse_problem solve "
    "solutions check export fill save_weights load_weights load_plugins new_plugin Observer "
    "ProbeError Problem Result Verdict Filled",
    bench: "find_tasks run table plot read_records Record",
    plugin: "ANYTHING DECLINED INTERFACE UNDEFINED UNDEFINED_WORD WAIT Apply Codec Context "
    "Declaration Domain Expression FillTask Grammar Hole InverseKernel Kernel Literal NoAnswer "
    "Operator Packing Plausibility ProbeError Problem Production Rendering Request Signature "
    "SmtSort Sort Strategy Template Term Variable bit_length check_conformance evaluate "
    "excel_text fold hookimpl peek poke signed subterms trailing_zeros unsigned z3",
}

MEMBERS = {
    "Result": "status reason advice interrupted strategy size seconds search_seconds candidates "
    "banked proved tested missed doubts next_example repair bodies body closest weights",
    "Verdict": "kind constraint counterexample function subterm",
    "Filled": "result data encoding values cells doubt empty odd unfamiliar exceptions "
    "memorising closest missed",
    "Observer": "progress cycle answered compiling compiled",
    "bench.Record": "task configuration flags digest status seconds search_seconds program size "
    "strategy candidates banked reason held_out held_out_right",
    "plugin.Domain": "sort indexed_sort operator solver packing rewriter rendering hook",
    "plugin.Declaration": "inverse splitter kernel inverse_kernel",
    "plugin.Request": "name indices sorts version sort_of",
    "plugin.Codec": "encode decode full bits memory reserve glance",
    "plugin.Plausibility": "shape is_broken is_fragment",
}

OF_EXAMPLES = "operators constants equal may_miss parameters sort name grammar plugins"
OF_SOLVE = "timeout memory jobs search select minimize reference learning inverses weights hints"
OF_SORTS = "key sample constants from_cell to_cell smt codec"

# The arguments that the docs show in order; then, after the star, the keywords.
CALLS = {
    "from_examples": f"examples * {OF_EXAMPLES}",
    "from_function": "f inputs *",
    "from_predicate": "holds inputs *",
    "read_problem": "path * encoding plugins",
    "parse_problem": "text * encoding name",
    "solve": f"problem * {OF_SOLVE} observer",
    "solutions": "problem *",
    "check": "problem answer * timeout",
    "export": "result language * note cells",
    "fill": "table target * output inputs types timeout force encoding memory plugins observer",
    "save_weights": "weights path *",
    "load_weights": "path *",
    "new_plugin": "folder *",
    "bench.find_tasks": "* exclude every held_out",
    "bench.run": "* workers scheduler progress",
    "bench.plot": "records path *",
    "plugin.Domain": "* interface optional",
    "plugin.Domain.sort": f"self name type * fields read show {OF_SORTS}",
    "plugin.Domain.indexed_sort": "self name make * read",
    "plugin.Domain.operator": "* nary strict sample signature commutative associative idempotent "
    "involutive default default_indices smt smt_defined",
    "plugin.Declaration.kernel": "* unsigned memory opaque",
    "plugin.Declaration.inverse_kernel": "self argument * usually_known",
    "plugin.Sort": f"name type show * indices {OF_SORTS}",
    "plugin.Signature": "sort * parameters compiled",
    "plugin.SmtSort": "declare encode decode *",
    "plugin.Packing": "kernels inverses *",
    "plugin.Strategy": "name search * share searches patience",
    "plugin.NoAnswer": "reason * at",
    "plugin.Rendering": "operators * type literal helpers",
    "plugin.Template": "* caveat finish unfinished",
    "plugin.check_conformance": "domain * cases sorts",
    "plugin.fold": "term combine *",
}


@cache
def git(*arguments):
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, encoding="utf-8")
    if done.returncode:
        pytest.skip("this copy has no history")
    return done.stdout


def page(path, *found):
    """As it was released, but for the answers that the search happened to find."""
    text = git("show", f"{RELEASE}:{path}")
    for answer in found:
        assert answer in text
        text = text.replace(answer, "(...)" if answer.startswith("(") else "...")
    return text


def has(thing, names):
    for name in names.split():
        assert hasattr(thing, name) or name in getattr(thing, "__annotations__", ()), name


def module_of(code, **given):
    module = ModuleType("released")
    vars(module).update(given)
    exec(code, vars(module))
    return module


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")


@pytest.fixture
def with_plugins():
    for name in ("probe_strings", "probe_bitvec"):
        pytest.importorskip(name)


def test_weights_of_version_1():
    weights = probe_core.load_weights(FILES / "weights-1.json")
    assert set(weights["E"]) == {"x", "1", "(+ E E)", "(- E E)", "(* E E)"}
    assert probe_core.solve(probe_core.read_problem(FILES / "task.sl"), weights=weights)(2) == 27


def test_library_of_version_1():
    library = probe_core.load_library(FILES / "library-1.json")
    assert str(library).splitlines() == [
        "(+ 1 (* ?1 ?1))  ; used 2 times",
        "(seq.map (lambda (u1) (* u1 ?1)) ?2)  ; used once",
    ]
    assert probe_core.solve(probe_core.read_problem(FILES / "task.sl"), library=library)(2) == 27


def test_rule_of_version_1():
    pytest.importorskip("probe_strings"), pytest.importorskip("probe_dates")
    table = b"sent;code\n09 Feb 2024;W-7\nsoon;E-31\n"
    filled = probe_core.fill(table, rule=FILES / "rule-1.json")
    assert filled.data.splitlines()[1:] == [b"09 Feb 2024;W-7;Cork 7;2024-02-23", b"soon;E-31;;"]
    assert filled.columns["pickup"].new_keys == {"E": [3]}


def test_results_of_version_1():
    [record] = bench.read_records(FILES / "results-1.jsonl")
    assert (record.task, record.status, record.configuration) == ("task.sl", "solved", "auto")
    assert (record.size, record.build, record.doubts) == (19, None, None)


def test_the_lists_above_have_only_words_of_the_released_docs():
    paths = git("ls-tree", "--name-only", RELEASE, "docs/").split()
    shown = set(re.findall(r"\w+", " ".join(map(page, paths))))
    listed = " ".join([*NAMES.values(), *MEMBERS.values(), *CALLS.values()])
    assert set(listed.split()) - {"self", "*"} <= shown


@pytest.mark.parametrize("module", NAMES, ids=attrgetter("__name__"))
def test_names(module):
    has(module, NAMES[module])


@pytest.mark.parametrize("name", MEMBERS)
def test_members(name):
    has(attrgetter(name)(probe_core), MEMBERS[name])


@pytest.mark.parametrize("name", CALLS)
def test_arguments_and_keywords(name):
    arguments, keywords = map(str.split, CALLS[name].split("*"))
    taken = signature(attrgetter(name)(probe_core))
    assert list(taken.parameters)[: len(arguments)] == arguments
    taken.bind_partial(*arguments, **dict.fromkeys(keywords))


def test_keywords_that_are_those_of_another_function():
    def defaults(function, names):
        return {name: signature(function).parameters[name].default for name in names.split()}

    def is_same(x: int, output: int) -> bool:
        return output == x

    stating = defaults(probe_core.from_examples, OF_EXAMPLES)
    for stated in (
        probe_core.from_function(lambda x: x, [1, 2], **stating),
        probe_core.from_predicate(is_same, [1, 2], **stating),
    ):
        assert next(probe_core.solutions(stated, **defaults(probe_core.solve, OF_SOLVE)))(7) == 7


def test_members_of_what_is_returned(with_plugins):
    has(probe_core.ProbeError("cause"), "cause file line column")
    has(probe_core.load_plugins(), "domains failures")
    easy = probe_core.parse_problem(EASY)
    has(easy, "constraints assumptions variables")
    has(easy.functions[0], "name parameters sort grammar")
    checksum = probe_core.read_problem("examples/hints/checksum.sl")
    repair = probe_core.solve(checksum, hints=Path("examples/hints/checksum.txt")).repair
    has(repair, "hint bodies changes")
    closest = probe_core.solve(probe_core.parse_problem(problem({1: 1, 2: 5}, "x"))).closest
    has(closest, "bodies satisfied examples misses")
    doubt = probe_core.fill(b"a,b\nx y,y\nu v,v\nk l m,\n", "b").doubt
    has(doubt, "row values also")


def test_hooks_and_their_arguments():
    text = page("docs/plugin-reference.md").partition("## Hooks")[2].partition("###")[0]
    hooks = re.findall(r"`(probe_\w+\(.*?\))`", text)
    assert len(hooks) == 16
    code = "".join(f"@hookimpl\ndef {hook}: pass\n" for hook in hooks)
    assert not probe_core.load_plugins(module_of(code, hookimpl=plugin.hookimpl)).failures


def test_what_hooks_are_given(with_plugins):
    domain, given = plugin.Domain("given", interface=1), {}

    def search(context):
        given["context"] = context
        yield plugin.WAIT

    @domain.hook
    def probe_strategies():
        return [plugin.Strategy("given", search)]

    @domain.hook
    def probe_pieces(task):
        given["task"] = task

    probe_core.solve(probe_core.parse_problem(ENDLESS, plugins=[domain]), timeout=0.5)
    has(given["context"], "problem examples reference size apply lookup spend")
    probe_core.fill(TABLE, "domain", plugins=[domain])
    has(given["task"], "outputs sources is_retry on_examples on_rows apply")


@pytest.mark.parametrize(
    ("path", "commands"),
    [
        ("docs/cli.md", "solve check compile plugins new-plugin fill"),
        ("docs/fill.md", "fill"),
        ("docs/bench.md", "bench solve"),
        ("plugins/bitvec/README.md", "simplify solve"),
    ],
)
def test_flags(path, commands, with_plugins):
    def flags(text):
        return set(re.findall(r"--[a-z][a-z-]+", text))

    helps = [probe(command, "--help") for command in commands.split()]
    assert not any(done.returncode for done in helps)
    shown = flags(re.sub(r"    dask .*", "", page(path)))
    assert shown <= flags(" ".join(done.stdout for done in helps))


def test_fields_of_json():
    table = page("docs/cli.md").partition("### JSON")[2].partition("###")[0]
    fields = re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)))
    Path("easy.sl").write_text(EASY)
    response = json.loads(probe("solve", "easy.sl", "--json", "--emit", "python").stdout)
    assert "status" in fields
    assert set(fields) <= set(response)


def test_the_python_api(with_plugins):
    found = "(bvand bits (bvnot mask))", "bits & ~mask", "(ite ...)", "(digit_sum (digit_sum x))"
    found += "((bvor a b), (bvand a b))", "(+ x x), (* x x)"
    run_doctests(page("docs/python-api.md", *found), "python-api.md")


def test_plain_functions():
    found = "(shout (last (parts x '.')))", "(half (add x (times x x)))", "(+ x x)"
    found += ("(each (lambda ((u int)) (add k (times u u))) xs)",)
    run_doctests(page("docs/plain-functions.md", *found), "plain-functions.md")


def test_the_tutorial(tmp_path):
    quintic = "(+ 1009 (* x (+ (- 17) (* x (+ 120 (* x (+ (- 31) (* x (+ 13 (* x 7))))))))))"
    found = "(add_days (month_end x) 1)", "(add-days d (- 0 (weekday d)))", quintic
    text = page("docs/plugin-tutorial.md", *found)
    # That the search fails on a task is no promise.
    follow_tutorial(text.replace("$ probe solve quintic.sl --timeout 3\nfail\n", ""), tmp_path)


def test_the_plugin_of_the_reference_and_its_rendering():
    before = """
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NewType
from probe_core.plugin import Domain, SmtSort, check_conformance, z3
Ints = NewType("Ints", tuple[int, ...])
"""
    after = """
domain.sort("Date", date, fields=("year", "month", "day"))
domain.sort("Ints", Ints)
@domain.operator("seq.rev")
def reverse(xs: Ints) -> Ints:
    return tuple(reversed(xs))
"""
    blocks = code_of(page("docs/plugin-reference.md") + page("docs/export.md"), "python")
    days = module_of("\n".join([before, *blocks, after]))
    days.test_conformance()

    def solved(examples, **keywords):
        stated = probe_core.from_examples(examples, plugins=[days.domain], **keywords)
        return probe_core.solve(stated, timeout=60)

    assert solved({date(2024, 1, 31): date(2024, 2, 1)})(date(2024, 5, 1)) == date(2024, 5, 2)
    backwards = solved([(((1, 2, 4),), (4, 2, 1))], parameters={"x": "Ints"}, sort="Ints")
    assert "[::-1]" in probe_core.export(backwards, "python")


def test_the_code_of_the_other_pages(with_plugins, capsys):
    readme = module_of(*code_of(page("README.md"), "python"))
    assert probe_core.solve(readme.problem)("e.py") == "PY"
    module_of(*code_of(page("docs/fill.md"), "python"))
    assert "example.org" in capsys.readouterr().out
    for command in re.findall(r"^    (probe .*)", page("docs/export.md"), re.MULTILINE):
        assert run(command, ".").returncode == 0


def test_the_functions_of_the_bitvec_plugin():
    probe_bitvec = pytest.importorskip("probe_bitvec")
    assert str(probe_bitvec.bitvec(8)) == "(_ BitVec 8)"
    assert probe_bitvec.simplify("(x ^ y) + 2 * (x & y)", width=64) in ("x + y", "y + x")
