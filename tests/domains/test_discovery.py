"""Plugins are found by their entry points, imported when needed, and left out when faulty."""

import os
import sys
import time
import warnings
import zipfile

import pytest
from command import probe

from probe_core import export
from probe_core.api import parse_problem, solve
from probe_core.domains.defaults import default_grammar
from probe_core.domains.loading import load_plugins
from probe_core.errors import ProbeError
from probe_core.plugin import hookimpl

COINS = """
from enum import Enum

Coin = Enum("Coin", "heads tails")
domain.sort("Coin", Coin)

@domain.operator
def flip(coin: Coin) -> Coin:
    return Coin.tails if coin is Coin.heads else Coin.heads
"""
FLIP = """
(synth-fun f ((c Coin)) Coin ((C Coin)) ((C Coin (c (flip C)))))
(constraint (= (f heads) tails))
(check-synth)
"""
DOUBLE = """
@domain.operator
def double(x: int) -> int:
    return 2 * x
"""
TWICE = """
(synth-fun f ((x Int)) Int)
(constraint (= (f 3) 6))
(constraint (= (f 10) 20))
(check-synth)
"""


def source(name, body, interface=1):
    head = f"from probe_core.plugin import Domain\ndomain = Domain({name!r}, interface={interface})"
    return f"{head}\n{body}"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Leaves what pip would. Each plugin is newer than the one before."""
    monkeypatch.syspath_prepend(tmp_path)
    modules = []

    def install(name, text, sorts=(), group="sorts", attribute=":domain"):
        modules.append(module := f"fake_{name}")
        (tmp_path / f"{module}.py").write_text(text)
        (metadata := tmp_path / f"{module}-1.0.dist-info").mkdir()
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
        lines = ["[probe]", f"{name} = {module}{attribute}", f"[probe.{group}]"]
        lines += [f"{sort} = {module}{attribute}" for sort in sorts]
        (metadata / "entry_points.txt").write_text("\n".join(lines))
        os.utime(metadata / "entry_points.txt", (0, time.time() + len(modules)))

    yield install
    for module in modules:
        sys.modules.pop(module, None)


FAULTS = {
    "missing dependency": ("import no_such_module", "fake_bad.py:1: ModuleNotFoundError"),
    "syntax": ("def (", "SyntaxError"),
    "exit": ("raise SystemExit(3)", "SystemExit"),
    "no domain": ("domain = 7", "it must define"),
    "interface": (source("bad", "", interface=2), "version 2 of the plugin interface"),
    "newer hooks": (source("bad", "domain.teleport()", interface=2), "version 2 of the plugin"),
    "sort": (source("bad", "domain.sort('Coin', tuple)"), "plugin coins over the sort Coin"),
    "built-in sort": (source("bad", "domain.sort('Int', tuple)"), "plugin int over the sort Int"),
    "operator": (
        source("bad", DOUBLE.replace("double", "abs")),
        "plugin int over the operator (abs Int)",
    ),
    "annotation": (source("bad", DOUBLE.replace(": int", "")), "x of operator double has no type"),
    "no sort": (source("bad", DOUBLE.replace("-> int", "-> float")), "a float, which is no sort"),
}


@pytest.mark.parametrize("announced", [(), ("Coin",)])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_plugin_is_named_and_the_others_work(install, fault, announced):
    text, cause = FAULTS[fault]
    install("coins", source("coins", COINS), ["Coin"])
    install("bad", text, announced)
    with warnings.catch_warnings(record=True, action="always") as warned:
        problem = parse_problem(FLIP)
    assert ["plugin bad is left out" in str(w.message) for w in warned] == [True] * len(announced)
    assert "(flip C)" in str(problem.functions[0].grammar)
    names = [domain.name for domain in problem.plugins.domains]
    assert "coins" in names
    assert "bad" not in names
    assert cause in problem.plugins.failures["bad"]


def test_the_plugin_installed_first_wins_a_clash(install):
    install("old", source("old", DOUBLE))
    install("new", source("new", DOUBLE.replace("2 *", "3 *")))
    plugins = load_plugins()
    assert plugins.operator("double", [plugins.sort("Int")])(5) == 10
    assert list(plugins.failures) == ["new"]


def test_operators_on_different_sorts_may_share_a_name(install):
    install("coins", source("coins", COINS))
    install("signs", source("signs", DOUBLE.replace("double", "flip")))
    plugins = load_plugins()
    owners = [plugins.operator("flip", [plugins.sort(sort)]).domain for sort in ("Coin", "Int")]
    assert (owners, plugins.failures) == (["coins", "signs"], {})


def test_a_problem_that_needs_a_faulty_plugin_is_told_why(install):
    install("coins", "import no_such_module", ["Coin"])
    with pytest.raises(ProbeError, match=r"unknown sort Coin.*coins failed.*no_such_module"):
        parse_problem(FLIP)


def test_a_problem_imports_only_the_plugins_that_it_needs(install):
    install("coins", source("coins", COINS), ["Coin"])
    install("doubling", source("doubling", DOUBLE))
    problem = parse_problem(TWICE)
    default_grammar(problem.functions[0], problem.plugins)
    domains = [plugin.name for plugin in problem.plugins.active if plugin.domain]
    assert domains == ["bool", "int", "uninterpreted", "tables"]
    assert not {"fake_coins", "fake_doubling"} & set(sys.modules)
    parse_problem(FLIP)
    assert {"fake_coins", "fake_doubling"} & set(sys.modules) == {"fake_coins"}


def test_installing_a_plugin_changes_no_answer(install):
    before = solve(parse_problem(TWICE)).body
    install("doubling", source("doubling", DOUBLE))
    problem = parse_problem(TWICE)
    assert solve(problem).body == before
    assert "fake_doubling" not in sys.modules
    assert "doubling" in [domain.name for domain in problem.plugins.domains]
    assert solve(problem).body == before


def test_a_plugin_that_is_asked_for_joins_the_default_grammar(tmp_path):
    (file := tmp_path / "my dsl.py").write_text(source("doubling", DOUBLE))
    assert str(solve(parse_problem(TWICE, plugins=[file])).body) == "(double x)"


def test_a_file_takes_the_place_of_the_installed_plugin(install, tmp_path):
    install("doubling", source("doubling", DOUBLE))
    (file := tmp_path / "draft.py").write_text(source("doubling", DOUBLE.replace("2 *", "3 *")))
    plugins = load_plugins(file)
    assert plugins.operator("double", [plugins.sort("Int")])(5) == 15
    assert [domain.name for domain in plugins.domains].count("doubling") == 1
    assert plugins.failures == {}


def test_a_file_may_print_import_its_neighbour_and_be_named_like_a_module(tmp_path, capsys):
    (tmp_path / "neighbour.py").write_text("NAME = 'noisy'")
    body = "import json, neighbour\nprint(json.dumps(1))\ndomain.name = neighbour.NAME"
    (tmp_path / "json.py").write_text(source("", body))
    assert [domain.name for domain in load_plugins(tmp_path / "json.py").chosen] == ["noisy"]
    assert capsys.readouterr() == ("", "1\n")
    assert str(tmp_path) not in sys.path


@pytest.mark.parametrize(("name", "cause"), [("absent.py", "does not exist"), ("", "is a folder")])
def test_a_path_that_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(ProbeError, match=cause):
        load_plugins(tmp_path / name)


def test_a_plugin_in_an_archive_is_found(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "plugins.zip", "w") as archive:
        archive.writestr("zipped_coins.py", source("zipped", COINS))
        archive.writestr("zipped-1.0.dist-info/METADATA", "Name: zipped\nVersion: 1.0\n")
        archive.writestr("zipped-1.0.dist-info/entry_points.txt", "[probe]\nzipped=zipped_coins")
    monkeypatch.syspath_prepend(path)
    assert load_plugins().sort("Coin").name == "Coin"


EXTRAS = """
import click
from probe_core.plugin import ProbeError, hookimpl

@hookimpl
def probe_commands():
    @click.command()
    @click.argument("name")
    def greet(name):
        "Says hello."
        if name == "nobody":
            raise ProbeError("there is nobody to greet")
        print("hello", name, 1 // len(name))

    return [greet]

@hookimpl
def probe_languages():
    return {"shout": lambda problem, bodies: str(bodies["f"]).upper()}
"""


def test_a_module_with_marked_functions_adds_a_command(install):
    install("extras", EXTRAS, ["greet"], "commands", "")
    install("doubling", source("doubling", DOUBLE))
    greeted = probe("greet", "you")
    assert (greeted.stdout, greeted.stderr) == ("hello you 0\n", "")
    assert "fake_doubling" not in sys.modules
    assert "greet Says hello." in " ".join(probe("--help").stdout.split())
    assert probe("greet", "nobody").stderr == "error: there is nobody to greet\n"
    assert "failed at fake_extras.py:13: ZeroDivisionError" in probe("greet", "").stderr
    assert ", greet" in probe("great").stderr
    listed = " ".join(probe("plugins", "extras").stdout.split())
    assert listed == "extras commands greet languages shout hooks probe_commands, probe_languages"


def test_a_hook_that_raises_hides_no_plugin_from_the_list(install):
    install("extras", EXTRAS.replace("return [greet]", "return 1 // 0"), attribute="")
    listed = probe("plugins")
    assert (listed.returncode, "sorts      Int" in listed.stdout) == (0, True)
    assert "commands   failed: ZeroDivisionError" in listed.stdout


def test_a_built_in_command_is_found_without_a_look_at_what_is_installed(monkeypatch):
    monkeypatch.delattr("probe_core.domains.loading.entry_points")
    assert load_plugins().command("fill").name == "fill"


def test_a_plugin_adds_a_language_and_is_imported_only_for_it(install, tmp_path):
    install("extras", EXTRAS, ["shout"], "languages", "")
    (task := tmp_path / "task.sl").write_text(TWICE)
    assert "x + x" in probe("solve", task, "--emit", "python").stdout
    assert "fake_extras" not in sys.modules
    assert probe("solve", task, "--emit", "shout").stdout == "(+ X X)\n"
    assert "excel, shout" in probe("solve", task, "--emit", "whisper").stderr


STRATEGY = """
from probe_core.plugin import hookimpl

asked = []

@hookimpl
def probe_strategies():
    asked.append(True)
"""


@pytest.mark.parametrize(("sorts", "is_asked"), [((), True), (["Int"], True), (["Coin"], False)])
def test_an_installed_strategy_is_asked_about_the_sorts_that_it_announces(install, sorts, is_asked):
    install("eager", STRATEGY, sorts, attribute="")
    solve(parse_problem(TWICE))
    assert any(getattr(sys.modules.get("fake_eager"), "asked", [])) == is_asked


def test_a_misspelt_hook_is_named(install):
    install("typo", STRATEGY.replace("probe_strategies", "probe_strategy"), attribute="")
    with pytest.warns(
        UserWarning, match="typo is left out: there is no hook called probe_strategy"
    ):
        assert solve(parse_problem(TWICE)).status == "solved"


def test_a_wrapper_sees_every_plugins_answer():
    languages = []

    class Spy:
        @hookimpl(wrapper=True)
        def probe_rendering(self, language):
            languages.append(language)
            return (yield)

    export(solve(parse_problem(TWICE, plugins=[Spy()])), "python")
    assert set(languages) == {"python"}


def test_a_hook_of_a_domain_is_called_once(install):
    body = "@domain.hook\ndef probe_plausibility(cells):\n    return cells.append(1)"
    install("once", source("once", body), ["Int"])
    plugins, calls = load_plugins(), []
    plugins.hooks([plugins.sort("Int")]).probe_plausibility(cells=calls)
    assert calls == [1]
