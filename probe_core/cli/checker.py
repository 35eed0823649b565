"""One `check-synth` or `check-synth-next`, from the search to the response."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from probe_core import api
from probe_core.cli.messages import say
from probe_core.cli.response import Response
from probe_core.cli.supervisor import Supervisor
from probe_core.problem.problem import Problem
from probe_core.solution.result import Result

if TYPE_CHECKING:
    from probe_core.text.sygus.session import Check


class Checker:
    def __init__(
        self, response: Response, count: int, explain: bool, emit: str | None,
        choices: Mapping[str, Any],
    ) -> None:  # fmt: skip
        """`choices` are the keywords of `solve`."""
        self.response, self.count, self.explain = response, count, explain
        self.emit, self.choices = emit, choices
        self.answers: list[str] = []
        """Those since the last `check-synth`, as text, which another process can read too."""

    def supervisor(self, deadline: float | None, last_words: Callable[[int], int]) -> Supervisor:
        return Supervisor(deadline, self.explain, self._give, last_words)

    def run(self, check: Check, supervisor: Supervisor) -> int:
        """Responds, and returns the exit status."""
        self.answers = self.answers if check.is_next else []
        return supervisor.run(lambda: self._search(check, supervisor))

    def _search(self, check: Check, supervisor: Supervisor) -> Result:
        supervisor.searching(problem := check.problem)
        if self.emit is not None:
            ask = problem.plugins.hooks(()).probe_emitter
            self.response.emitter = ask(problem=problem, language=self.emit)
        import probe_core.solution.solver  # noqa: F401  (loading it takes some of the time limit)

        keywords = {**self.choices, "timeout": supervisor.watchdog.remaining()}
        if self.answers:
            return self._another(problem, keywords, supervisor)
        if self.count > 1 and not check.is_next:
            from probe_core.solution.several import results

            found = results(problem, api.options_for(problem, **keywords), supervisor)
            return supervisor.give_each(found, self.count)
        result = api.solve(problem, observer=supervisor, **keywords)
        if self.explain and not supervisor.cycles:
            say("the search ended with no cycle of learning")
        return result

    def _another(
        self, problem: Problem, keywords: Mapping[str, Any], supervisor: Supervisor
    ) -> Result:
        from probe_core.solution.another import another

        return another(problem, self.answers, api.options_for(problem, **keywords), supervisor)

    def _give(self, result: Result, compile_seconds: float) -> int:
        self.answers += [str(result)] if result.status == "solved" else []
        return self.response.give(result, compile_seconds)
