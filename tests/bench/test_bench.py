"""`probe bench` on this machine."""

import cProfile
import json
import pstats
import signal
from pathlib import Path

import pytest
from attrs import asdict
from command import EASY, ENDLESS, INFEASIBLE, finish, plugin, probe, problem, start, wait_until
from places import ROOT

from probe_core import ProbeError, bench
from probe_core.bench.attempts import _outcome
from probe_core.bench.builds import current_build
from probe_core.bench.records import appending

RESULTS = Path("probe-bench.jsonl")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def rows(table):
    head, _, *body = ([c.strip() for c in line[2:-2].split(" | ")] for line in table.splitlines())
    return {(row[0], row[1]): dict(zip(head, row)) for row in body}


def record(task, configuration="a", status="solved", seconds=1.0, flags="", **others):
    return bench.Record(
        task=task, configuration=configuration, flags=flags, digest="", status=status,
        seconds=seconds, **others,
    )  # fmt: skip


def save(*records):
    RESULTS.write_text("".join(json.dumps({"version": 1} | asdict(r)) + "\n" for r in records))


def test_each_task_has_its_own_fate(tmp_path):
    own = problem({1: 7}, "x (own E)")
    write({"t/a/easy.sl": EASY, "t/a/endless.sl": ENDLESS, "t/a/none.sl": INFEASIBLE})
    write({"t/b/bad.sl": "(synth-fun", "t/b/crash.sl": own, "t/b/notes.txt": ""})
    fatal = plugin(tmp_path, "os.kill(os.getpid(), 9)")
    done = probe("bench", "t", "--timeout", 2, "--workers", 2, "--plugin", fatal)
    assert {r.task: r.status for r in bench.read_records(RESULTS)} == {
        "t/a/easy.sl": "solved",
        "t/a/endless.sl": "timeout",
        "t/a/none.sl": "infeasible",
        "t/b/bad.sl": "error",
        "t/b/crash.sl": "crash",
    }
    counts = {f: (r["Tasks"], r["Decided"], r["Errors"]) for (f, _), r in rows(done.stdout).items()}
    assert counts == {"a": ("3", "2", "0"), "b": ("2", "0", "2"), "all folders": ("5", "2", "2")}
    assert "error on t/b/bad.sl (auto): bad.sl:1:1" in done.stderr
    assert "crash on t/b/crash.sl (auto): Killed" in done.stderr


def test_a_run_resumes_after_a_torn_line_and_reruns_what_changed(monkeypatch):
    write({"t/easy.sl": EASY})
    flags = ["-c", "size", "-c", "tall=--search height"]
    probe("bench", "t", *flags)
    first, second = RESULTS.read_text().splitlines(keepends=True)
    RESULTS.write_text(first + second[:40])
    monkeypatch.chdir("t")
    done = probe("bench", ".", *flags, "--results", ".." / RESULTS)
    monkeypatch.chdir("..")
    assert "1 of 2 results are already" in done.stderr
    assert RESULTS.read_text().startswith(first)
    assert [json.loads(line)["strategy"] for line in RESULTS.read_text().splitlines()] == [
        "size",
        "height",
    ]

    write({"t/easy.sl": INFEASIBLE})
    probe("bench", "t", "-c", "size")
    assert [r.status for r in bench.read_records(RESULTS)] == ["solved", "solved", "infeasible"]


@pytest.mark.parametrize(("number", "status"), [(9, "crash"), (15, "interrupted")])
def test_a_task_that_was_stopped_is_run_again(tmp_path, number, status):
    write({"t/own.sl": problem({1: 7}, "x (own E)"), "stop": ""})
    body = f"return os.kill(os.getpid(), {number}) if os.path.exists('stop') else 7 * x"
    command = ["bench", "t", "--plugin", plugin(tmp_path, body)]
    assert rows(probe(*command).stdout)["t", "auto"]["Errors"] == "1"
    Path("stop").unlink()
    for arguments in (command, command, ["bench", "--report"]):
        done = probe(*arguments)
        assert (rows(done.stdout)["t", "auto"]["Errors"], status in done.stderr) == ("0", False)
    assert [r.status for r in bench.read_records(RESULTS)] == [status, "solved"]


def test_results_of_another_build_are_kept_and_shown_apart():
    released = ROOT / "tests" / "released"
    old = (released / "results-1.jsonl").read_text()
    write({"task.sl": (released / "task.sl").read_text(), RESULTS: old})
    done = probe("bench", "task.sl")
    assert "has results of another build" in done.stderr
    assert list(rows(done.stdout)) == [(".", "auto")]
    assert RESULTS.read_text().startswith(old)
    assert probe("bench", "task.sl").stderr.startswith("1 of 1 results are already")
    names = [name for _, name in rows(probe("bench", "--report").stdout)]
    assert names == ["auto (build unknown)", f"auto (build {current_build()})"]


def test_a_task_is_labelled_with_the_build_that_ran_it(monkeypatch):
    write({"easy.sl": EASY})
    monkeypatch.setattr("probe_core.bench.attempts.current_build", lambda: "edited")
    assert "some tasks ran on another build" in probe("bench", "easy.sl").stderr
    assert [r.build for r in bench.read_records(RESULTS)] == ["edited"]


def test_the_build_follows_a_plugins_code_and_version_and_not_its_place(monkeypatch):
    files = {
        "coins/__init__.py": "",
        "coins/deep/values.py": "CENT = 1",
        "coins-1.dist-info/METADATA": "Name: coins\nVersion: 1",
        "coins-1.dist-info/entry_points.txt": "[probe]\ncoins = coins:domain",
    }

    def build(site, changes):
        write({f"{site}/{name}": text for name, text in (files | changes).items()})
        with monkeypatch.context() as patch:
            patch.syspath_prepend(Path(site).absolute())
            return current_build()

    installed = build("a", {})
    assert build("b", {"coins/__pycache__/x.pyc": "", "coins/.x.swp": ""}) == installed
    edited = build("c", {"coins/deep/values.py": "CENT = 2"})
    upgraded = build("d", {"coins-1.dist-info/METADATA": "Name: coins\nVersion: 2"})
    assert len({current_build(), installed, edited, upgraded}) == 4


def test_a_task_is_run_again_when_a_file_beside_its_plugin_changes(tmp_path):
    write({"own.sl": problem({1: 7}, "x (own x)")})
    file = plugin(tmp_path, "return FACTOR * x\nfrom factors import FACTOR")
    for factor in (7, 80):
        write({"factors.py": f"FACTOR = {factor}"})
        probe("bench", "own.sl", "--plugin", file)
    assert [r.status for r in bench.read_records(RESULTS)] == ["solved", "infeasible"]


def test_doubts_are_recorded_counted_and_listed():
    listing = problem({1: 917, 2: 13, 3: 5521, 4: 72}, "x 3 (Constant Int) (ite (<= E E) E E)")
    write({"t/easy.sl": EASY, "t/listing.sl": listing})
    for done in (probe("bench", "t", "--timeout", 60), probe("bench", "--report")):
        assert rows(done.stdout)["t", "auto"]["Doubted"] == "1"
        assert "doubt on t/listing.sl (auto): " in done.stderr
    sound, doubted = bench.read_records(RESULTS)
    assert sound.doubts == ()
    assert any("serve only one example each" in doubt for doubt in doubted.doubts)


def test_an_older_result_is_not_counted_as_free_of_doubts():
    table = rows(bench.table([record("1.sl"), record("1.sl", "b", doubts=["too long"])]))
    assert [row["Doubted"] for row in table.values()] == ["-", "1"]


def test_an_interrupt_keeps_what_is_done_and_nothing_else():
    write({"t/1.sl": EASY, "t/2.sl": ENDLESS})
    process = start("bench", "t", "--timeout", 100)
    try:
        wait_until(lambda: RESULTS.exists() and RESULTS.read_text())
    finally:
        process.send_signal(signal.SIGTERM)
    done = finish(process)
    assert done.returncode == 130
    assert "resume" in done.stderr
    assert [r.task for r in bench.read_records(RESULTS)] == ["t/1.sl"]


def test_held_out_examples():
    # The answer, x * x, was shown 2 and 3. Of the other inputs it gets 4, 6 and 7 right.
    test = problem({2: 4, 3: 9, 4: 16, 6: 36, 7: 49, 8: 0}, "x") + "\n"
    write({"t/a.sl": EASY, "t/a-test.sl": test.replace("(check", "(constraint (= (f 8) 0))(check")})
    done = probe("bench", "t", "--held-out", "-test")
    (only,) = bench.read_records(RESULTS)
    assert (only.held_out_right, only.held_out) == (3, 4)
    assert rows(done.stdout)["t", "auto"]["Held out"] == "75%"


def test_compilation_does_not_count():
    fields = ("program", "size", "strategy", "search_seconds", "candidates", "banked", "reason")
    response = dict.fromkeys(fields) | {"status": "solved", "compile_seconds": 7.0}
    assert _outcome(0, json.dumps(response).encode(), b"", seconds=7.5)["seconds"] == 0.5


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, "a/1 a/2 a/3 b/1 b/1-long"),
        ({"every": 2}, "a/1 a/3 b/1"),
        ({"exclude": ["*-long", "2.sl"]}, "a/1 a/3 b/1"),
        ({"exclude": ["a"]}, "b/1 b/1-long"),
        ({"exclude": ["a/[12]*"], "held_out": "-long"}, "a/3 b/1"),
    ],
)
def test_choosing_tasks(options, names):
    write(dict.fromkeys(["t/a/1.sl", "t/a/2.sl", "t/a/3.sl", "t/b/1.sl", "t/b/1-long.sl"], ""))
    tasks = bench.find_tasks("t", "t/a/../a/1.sl", **options)
    assert [f"{task.path.parent.name}/{task.path.stem}" for task in tasks] == names.split()


def test_a_report_runs_nothing():
    save(
        record("t/1.sl", size=4, seconds=9.0),
        record("t/1.sl", size=4),
        record("t/2.sl", size=9, seconds=4),
        record("t/1.sl", "b", size=2, seconds=3.0),
        record("t/2.sl", "b", "timeout"),
    )
    table = rows(probe("bench", "--report").stdout)
    assert list(table["t", "a"].values())[2:] == ["2", "2", "0", "2.00", "6.0", "1.00", "1.00"]
    assert list(table["t", "b"].values())[2:] == ["2", "1", "0", "3.00", "2.0", "3.00", "0.50"]
    chosen = rows(probe("bench", "--report", "-c", "b", "-c", "a", "--exclude", "2.sl").stdout)
    assert (chosen["t", "a"]["Tasks"], chosen["t", "a"]["Size ratio"]) == ("1", "2.00")


def test_a_report_does_not_look_at_every_record_for_every_folder():
    def calls(folders):
        records = [record(f"t/{number}/1.sl") for number in range(folders)]
        with cProfile.Profile() as profile:
            bench.table(records)
        return pstats.Stats(profile).total_calls

    assert calls(500) < 12 * calls(50)


def test_one_name_with_two_limits_is_two_configurations():
    table = bench.table([record("1.sl", flags="--timeout 1"), record("1.sl", flags="--timeout 9")])
    assert list(rows(table)) == [(".", "a (--timeout 1)"), (".", "a (--timeout 9)")]


def test_plots_keep_names_as_text():
    pytest.importorskip("matplotlib")
    save(record("1.sl", "_$\\x$", size=3), record("1.sl", "none", "timeout"))
    assert probe("bench", "--report", "--plot", "p.svg").returncode == 0
    for text in ("_$\\x$", "none", "seconds", "nodes"):
        assert f"<!-- {text} -->" in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Missing argument"),
        (["missing"], "no such file or folder"),
        (["t", "--exclude", "*"], "every task is excluded"),
        (["t", "-c", "fast"], "NAME=FLAGS"),
        (["t", "-c", "a=--serch size"], "configuration a: No such option"),
        (["t", "-c", "a=--memory lots"], "amount of memory"),
        (["t", "-c", "a=--weights 'w"], "configuration a"),
        (["t", "-c", "a=--weights w.json"], "w.json: no such file"),
        (["t", "-c", "size", "-c", "size"], "two configurations"),
        (["t", "--plot", "p.doc"], ".png"),
        (["t", "--workers", 2, "--scheduler", "tcp://127.0.0.1:1"], "--workers"),
        (["t", "--results", "t/easy.sl"], "easy.sl:1: this is not a result"),
        (["t", "--results", "notes"], "notes:1: this is not a result"),
        (["t", "--results", "newer"], "version 2"),
        (["t", "--results", "odd"], "doubts is 'none'"),
        (["--report"], "no such file"),
    ],
)
def test_bad_usage_runs_nothing_and_harms_nothing(arguments, cause):
    files = {"t/easy.sl": EASY, "notes": "no final newline", "newer": '{"version": 2}\n'}
    files["odd"] = json.dumps({"version": 1} | asdict(record("1.sl")) | {"doubts": "none"})
    write(files)
    done = probe("bench", *arguments)
    assert (done.returncode, done.stdout, RESULTS.exists()) == (2, "", False)
    assert cause in done.stderr
    assert {name: Path(name).read_text() for name in files} == files


def test_a_line_torn_at_any_byte_loses_only_itself():
    save(record("1.sl"), record("2.sl"))
    whole = RESULTS.read_bytes()
    for length in range(len(whole) // 2, len(whole) + 1):
        RESULTS.write_bytes(whole[:length])
        with appending(RESULTS) as (_, append):
            append(record("3.sl"))
        kept = ["1.sl", "2.sl"] if length >= len(whole) - 1 else ["1.sl"]
        assert [r.task for r in bench.read_records(RESULTS)] == [*kept, "3.sl"]


def test_two_runs_cannot_share_a_results_file():
    with appending(RESULTS), pytest.raises(ProbeError, match="another run"), appending(RESULTS):
        pass
