"""How an answer fares on examples that the search never saw."""

from __future__ import annotations

from attrs import evolve

from probe_core import api
from probe_core.bench.configurations import Configuration
from probe_core.bench.tasks import Task
from probe_core.text.sygus import read_answer


def score_held_out(task: Task, program: str, configuration: Configuration) -> tuple[int, int]:
    """How many of the held-out constraints the program meets, and how many there are.

    One that the task has too is not held out, and a repeated one counts once.
    """
    assert task.held_out is not None
    shown, test = (
        api.read_problem(path, plugins=configuration.plugins, encoding=configuration.encoding)
        for path in (task.path, task.held_out)
    )
    # Only the meaning is on trial here, so the test's own grammar does not apply.
    test = evolve(test, functions=tuple(evolve(f, grammar=None) for f in test.functions))
    bodies = read_answer(program, test)
    seen = set(map(str, shown.constraints))
    unseen = {text: c for c in test.constraints if (text := str(c)) not in seen}.values()
    verdicts = [
        api.check(evolve(test, constraints=(constraint,)), bodies, timeout=configuration.timeout)
        for constraint in unseen
    ]
    return sum(verdict.kind == "right" for verdict in verdicts), len(verdicts)
