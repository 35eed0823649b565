"""`probe solve -` through pipes that stay open, and files with several checks."""

import json
import signal
from contextlib import contextmanager

import psutil
import pytest
from command import (
    EASY,
    EASY_ANSWER,
    ENDLESS,
    INFEASIBLE,
    finish,
    is_gone,
    plugin,
    probe,
    problem,
    start,
    wait_until,
)

OWN = problem({1: 7, 2: 14}, "x (own E)")


def scoped(*texts):
    return "".join(f"(push 1){text}(pop 1)" for text in texts)


@contextmanager
def dialogue(*flags):
    with start("solve", "-", *flags) as process:
        try:
            yield process
        finally:
            process.kill()


def tell(process, text):
    process.stdin.write(text)
    process.stdin.flush()


def ask(process, text):
    tell(process, text)
    reply = process.stdout.readline()
    while reply.startswith("(\n") and not reply.endswith("\n)\n"):
        reply += process.stdout.readline()
    return reply


@pytest.fixture
def solve(tmp_path):
    def run(text, *flags):
        (tmp_path / "task.sl").write_text(text)
        return probe("solve", tmp_path / "task.sl", *flags)

    return run


def test_each_command_has_its_reply_while_the_input_is_open():
    with dialogue() as process:
        assert ask(process, "(push)" + EASY.strip()) == EASY_ANSWER
        assert ask(process, "(check-synth-next)") not in (EASY_ANSWER, "fail\n")
        reply = ask(process, '\n(constraint "a")')
        assert reply.startswith('(error "<stdin>:6:13: ""a"" has sort String')
        assert ask(process, "(check-synth)") == EASY_ANSWER
        assert ask(process, "(pop)" + INFEASIBLE) == "infeasible\n"
        tell(process, "(exit)")
        assert (process.wait(60), process.stdout.read()) == (2, "")


@pytest.mark.parametrize(
    ("text", "statuses", "status"),
    [
        (scoped(INFEASIBLE, EASY), ["infeasible", "solved"], 0),
        (EASY + EASY_ANSWER + "(constraint false)", ["solved"], 0),
        ('(echo "")(bad)' + EASY.replace("(check-synth)", ""), ["reply", "error", "solved"], 2),
        (EASY.replace("(check-synth)", "(constraint (= (f 1)"), ["error"], 2),
    ],
)
def test_how_input_ends(text, statuses, status):
    done = finish(start("solve", "-", "--json"), text)
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == statuses
    assert done.returncode == status


@pytest.mark.parametrize("body", ["while True: pass", "return sum(range(10**15))", "os._exit(9)"])
def test_a_search_that_never_comes_back_leaves_a_working_session(tmp_path, body):
    with dialogue("--timeout", 1, "--plugin", plugin(tmp_path, body)) as process:
        assert ask(process, scoped(OWN)) == "fail\n"
        assert ask(process, '(echo "")') == '""\n'
        assert ask(process, scoped(INFEASIBLE)) == "infeasible\n"
        assert finish(process).returncode == 1


@pytest.mark.parametrize(("number", "text"), [(signal.SIGINT, ""), (signal.SIGTERM, ENDLESS)])
def test_an_interrupt_ends_the_session(tmp_path, number, text):
    mark = tmp_path / "searching"
    with dialogue("--plugin", plugin(tmp_path, f"open({str(mark)!r}, 'w'); return x")) as process:
        assert ask(process, scoped(EASY)) == EASY_ANSWER
        (worker,) = psutil.Process(process.pid).children()
        tell(process, text.replace("(* E E)", "(* E E) (own E)"))
        wait_until(lambda: not text or mark.exists())
        process.send_signal(number)
        assert (process.wait(60), process.stdout.read()) == (130, "fail\n" if text else "")
        assert "Traceback" not in process.stderr.read()
        assert is_gone(worker)


def test_no_search_outlives_a_session_that_is_killed():
    with dialogue() as process:
        tell(process, ENDLESS)
        wait_until(psutil.Process(process.pid).children)
        (worker,) = psutil.Process(process.pid).children()
    wait_until(lambda: is_gone(worker))


def test_a_file_may_have_several_checks(solve):
    done = solve(scoped(EASY, INFEASIBLE) + '(echo "end")')
    assert (done.returncode, done.stdout) == (1, EASY_ANSWER + 'infeasible\n"end"\n')


def test_a_file_with_a_bad_command_gets_no_reply(solve):
    done = solve(scoped(EASY) + "(pop)")
    assert (done.returncode, done.stdout) == (2, "")


def test_the_checks_after_the_time_limit_fail(tmp_path):
    (tmp_path / "task.sl").write_text(scoped(OWN, EASY) + '(echo "end")' + EASY)
    stuck = plugin(tmp_path, "time.sleep(1000)")
    done = finish(start("solve", tmp_path / "task.sl", "--timeout", 2, "--plugin", stuck))
    assert (done.returncode, done.stdout) == (1, 'fail\nfail\n"end"\nfail\n')


def bodies(done):
    programs = (json.loads(line)["program"] for line in done.stdout.splitlines())
    return [each and each.split(" Int ")[-1].removesuffix(")\n)") for each in programs]


def test_the_next_answer_behaves_otherwise_if_it_can(solve):
    done = solve(problem({2: 4}, "x 0 (+ E E) (* E E)") + "(check-synth-next)", "--json")
    assert sorted(bodies(done)) == ["(* x x)", "(+ x x)"]


def test_the_next_answer_may_only_be_written_otherwise(solve):
    text = problem({}, "x 0 (+ x 0) (+ x 1)").replace(
        "(check", "(declare-var y Int)(constraint (= (f y) y))(check"
    )
    done = solve(text + "(check-synth-next)(check-synth-next)(check-synth)", "--json")
    assert bodies(done) == ["x", "(+ x 0)", None, "x"]


def test_the_next_answer_may_call_another_function(solve):
    callee = "(synth-fun g ((x Int)) Int ((S Int)) ((S Int ((+ x x)))))"
    text = callee + problem({2: 4}, "x (g x) (* x x)") + "(check-synth-next)" * 2
    *found, last = bodies(solve(text, "--json"))
    assert (sorted(found), last) == (["(* x x)", "(g x)"], None)


def test_the_next_answer_may_have_a_new_constant(solve):
    text = """(synth-fun c () Int ((S Int)) ((S Int ((Constant Int)))))
    (constraint (< 100 (* 2 c) 107)) (check-synth)"""
    *found, last = bodies(solve(text + "(check-synth-next)" * 3, "--json"))
    assert (sorted(found), last) == (["51", "52", "53"], None)


@pytest.mark.parametrize(
    ("answer", "verdicts"),
    [
        ("({0}) ((define-fun f ((x Int)) Int (* x (* x 1)))) infeasible", "right right right"),
        ('success unsat {0} "echoed" unsat {0} fail', "right wrong unknown"),
        ("fail fail fail", "unknown unknown unknown"),
        ("{0}", "right unknown unknown"),
        ("{0} {0} fail fail", ""),
    ],
)
def test_check_gives_a_verdict_for_each_response(tmp_path, answer, verdicts):
    (tmp_path / "task.sl").write_text(scoped(EASY + "(check-synth-next)", INFEASIBLE))
    (tmp_path / "answer").write_text(answer.format("(define-fun f ((x Int)) Int (* x x))"))
    done = probe("check", tmp_path / "task.sl", tmp_path / "answer")
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == verdicts.split()
    assert done.returncode == {"right right right": 0, "": 2}.get(verdicts, 1)


def test_bench_and_learn_take_a_task_with_several_checks(tmp_path):
    (task := tmp_path / "task.sl").write_text(scoped(INFEASIBLE, EASY))
    assert "only one problem" in probe("learn", task).stderr
    done = probe("bench", task, "--timeout", 60, "--results", tmp_path / "results.jsonl")
    assert "infeasible" in (tmp_path / "results.jsonl").read_text(), done.stderr
