"""How `probe solve` hands over its result."""

from __future__ import annotations

import time
from typing import TextIO

from attrs import frozen

from probe_core.cli.failure import failure_report
from probe_core.cli.messages import say
from probe_core.cli.process import INTERRUPTED
from probe_core.errors import ProbeError
from probe_core.solution.result import Result

JSON_VERSION = 1


@frozen(kw_only=True)
class Response:
    output: TextIO
    started: float
    search: str
    as_json: bool
    language: str | None
    weights_file: str | None

    def give(self, result: Result, compile_seconds: float) -> int:
        """Prints the result, saves its weights, and returns the exit status.

        An answer is printed even if it cannot be exported, or the weights cannot be saved.
        """
        solved = result.status == "solved"
        code, faults = None, []
        try:
            code = self._export(result) if solved else None
        except ProbeError as fault:
            faults.append(fault)
        try:
            self._save_weights(result)
        except ProbeError as fault:
            faults.append(fault)

        text = self._json(result, code, compile_seconds) if self.as_json else code or str(result)
        print(text.rstrip("\n"), file=self.output, flush=True)
        if not solved:
            say(*failure_report(result, self.search))
        elif result.interrupted:
            say("interrupted: this is the smallest answer found so far")
        say(*(f"error: {fault}" for fault in faults))
        return INTERRUPTED if result.interrupted else 2 if faults else 0 if solved else 1

    def _export(self, result: Result) -> str | None:
        if self.language is None:
            return None
        from probe_core.solution.export import export

        return export(result, self.language, note=say)

    def _save_weights(self, result: Result) -> None:
        if self.weights_file is None:
            return
        from probe_core.solution.weights import save_weights

        if result.weights:
            save_weights(result.weights, self.weights_file)
        else:
            say(f"warning: the search ended with no weights, so {self.weights_file} is not written")

    def _json(self, result: Result, code: str | None, compile_seconds: float) -> str:
        import json

        closest = result.closest if result.status != "solved" else None
        return json.dumps(
            {
                "version": JSON_VERSION,
                "status": result.status,
                "program": str(result) if result.status == "solved" else None,
                "size": result.size,
                "strategy": result.strategy or self.search,
                "seconds": round(time.monotonic() - self.started, 6),
                "search_seconds": round(result.search_seconds, 6),
                "compile_seconds": round(compile_seconds, 6),
                "candidates": int(result.candidates),
                "banked": int(result.banked),
                "reason": result.reason or None,
                "interrupted": result.interrupted,
                "closest": closest
                and {
                    "bodies": {name: str(body) for name, body in closest.bodies.items()},
                    "satisfied": int(closest.satisfied),
                    "examples": int(closest.examples),
                },
                "code": code,
            }
        )
