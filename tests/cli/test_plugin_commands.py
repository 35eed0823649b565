"""`probe plugins` and `probe new-plugin`. `.ci/installs` installs a new plugin with pip."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from probe_core.cli.app import run
from probe_core.domains.loading import load_plugins


@pytest.fixture
def probe(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (run(arguments, 0.0), *capsys.readouterr())


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_plugins_lists_sorts_operators_abilities_and_failures(probe):
    Path("broken.py").write_text("raise RuntimeError('no \\x1b[2J luck')")
    status, out, _ = probe("plugins", "--plugin", "broken.py")
    assert status == 0
    assert "int\n  sorts      Int\n  operators  + - * div mod" in out
    assert "kernel (12 of 12)" in out
    assert "broken.py\n  left out   it failed to import" in out
    assert "RuntimeError: no \\u{1b}[2J luck" in out


def test_plugins_shows_one_in_full(probe):
    status, out, _ = probe("plugins", "int")
    assert status == 0
    assert "div Int Int -> Int z3, kernel" in " ".join(out.split())
    assert "xor" not in out
    status, _, err = probe("plugins", "integer")
    assert status == 2
    assert "no plugin is called integer; there are bool, int" in err


def test_a_new_plugin_passes_its_own_tests(probe):
    assert probe("new-plugin", "robots")[0] == 0
    tests = subprocess.run([sys.executable, "-m", "pytest"], cwd="robots", capture_output=True)
    assert b"2 passed" in tests.stdout, tests.stdout.decode()


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        ("My_DSL", "my-dsl"),
        ("my dsl", "my-dsl"),
        ("probe-class", "class"),
        ("deep/er/json/", "json"),
        ("x86.64", "x86-64"),
    ],
)
def test_a_new_plugin_is_named_after_its_folder(probe, folder, name):
    assert probe("new-plugin", folder)[0] == 0
    project = tomllib.loads(Path(folder, "pyproject.toml").read_text())["project"]
    module = project["entry-points"]["probe"][name].partition(":")[0]
    file = Path(folder, module, "__init__.py")
    (domain,) = (plugin.domain for plugin in load_plugins(file).chosen)
    assert (project["name"], domain.name) == (f"probe-{name}", name)
    assert list(project["entry-points"]["probe.sorts"]) == [sort.name for sort in domain.sorts]
    example = str(Path(folder, "examples", "example.sl"))
    assert probe("solve", example, "--plugin", str(file))[0] == 0


def test_two_new_plugins_do_not_clash(probe):
    assert [probe("new-plugin", name)[0] for name in ("one", "two")] == [0, 0]
    plugins = load_plugins("one/probe_one/__init__.py", "two/probe_two/__init__.py")
    assert [domain.name for domain in plugins.chosen] == ["one", "two"]


@pytest.mark.parametrize("name", ["", "3d", "größe", "a\nb", 'a"b', "$x", "a" * 300, "Int", "core"])
def test_an_impossible_name_is_refused(probe, name):
    status, out, err = probe("new-plugin", name)
    assert (status, out, everything()) == (2, "", {})
    assert "cannot name a plugin" in err or "is taken" in err


@pytest.mark.parametrize("obstacle", ["robots", "robots/README.md", "robots/tests"])
def test_nothing_is_written_when_a_file_is_in_the_way(probe, obstacle):
    Path(obstacle).parent.mkdir(exist_ok=True)
    Path(obstacle).write_text("mine")
    before = everything()
    status, _, err = probe("new-plugin", "robots")
    assert (status, everything()) == (2, before)
    assert f"{Path(obstacle)}: " in err
    assert "nothing was written" in err
