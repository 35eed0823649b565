"""What a person sees while a search runs."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Self

from probe_core.cli.messages import counted, program_text, say, shortened
from probe_core.search.events import Cycle, Observer, Progress

if TYPE_CHECKING:
    from rich.live import Live

    from probe_core.cli.watchdog import Watchdog

_QUIET_SECONDS = 0.25
"""A search shorter than this shows no progress, and so never pays for importing Rich."""
_LISTED = 12


class Display(Observer):
    """Announces compilation, shows live progress on a terminal, and can explain each cycle.

    A `watchdog` is held back while kernels compile.
    """

    def __init__(self, explain: bool = False, watchdog: Watchdog | None = None) -> None:
        self.cycles = 0
        self.compile_seconds = 0.0
        self._watchdog = watchdog
        self._explain = explain
        self._announced = False
        self._on_terminal = sys.stderr.isatty()
        self._live: Live | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Wipes the progress off the terminal."""
        self._on_terminal = False
        if self._live:
            self._live.stop()

    def compiling(self) -> None:
        if self._watchdog:
            self._watchdog.pause()
        if not self._announced:
            self._announced = True
            say("compiling kernels: each is compiled once, outside the time limit")

    def compiled(self, seconds: float) -> None:
        self.compile_seconds += seconds
        if self._watchdog:
            self._watchdog.resume(seconds)

    def progress(self, progress: Progress) -> None:
        if self._on_terminal and progress.seconds >= _QUIET_SECONDS:
            from rich.constrain import Constrain
            from rich.text import Text

            text = Text("\n".join(progress_lines(progress)), no_wrap=True, overflow="ellipsis")
            text.highlight_regex(r"(?m)^(\S+ s .*|best.*?:)", "cyan")
            self._live = self._live or _start_live()
            # The terminal echoes ^C, which must not wrap to a line that would never be wiped.
            self._live.update(Constrain(text, self._live.console.width - 3), refresh=True)

    def cycle(self, cycle: Cycle) -> None:
        self.cycles += 1
        if self._explain:
            say(*cycle_lines(self.cycles, cycle))


def progress_lines(progress: Progress) -> list[str]:
    rate = progress.candidates / progress.seconds
    lines = [
        f"{progress.seconds:.1f} s   level {progress.level}   {_rounded(progress.banked)} banked   "
        f"{_rounded(progress.candidates)} candidates   {_rounded(rate)}/s"
    ]
    if best := progress.best:
        share = f"{best.satisfied:,} of {counted(best.examples, 'example')}"
        lines.append(f"best, {share}: {program_text(best.bodies)}")
    return lines


def cycle_lines(number: int, cycle: Cycle) -> list[str]:
    selected = sorted(cycle.selected, key=lambda partial: -partial.satisfied)
    moves = sorted(cycle.costs.items(), key=lambda move: move[1][1] - move[1][0])
    return [
        f"cycle {number}, at level {cycle.level}: {counted(len(selected), 'partial solution')}",
        *_some([f"{p.satisfied}/{p.examples}  {program_text(p.bodies)}" for p in selected]),
        "costs that moved:" if moves else "no cost moved",
        *(f"  {before} -> {after}  {shortened(rule)}" for rule, (before, after) in moves),
        "",
    ]


def _some(items: list[str]) -> list[str]:
    rest = [f"and {len(items) - _LISTED:,} more"] if len(items) > _LISTED else []
    return [f"  {item}" for item in items[:_LISTED] + rest]


def _rounded(count: float) -> str:
    for unit, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if count >= size:
            return f"{count / size:.1f}{unit}"
    return f"{count:.0f}"


def _start_live() -> Live:
    from rich.console import Console
    from rich.live import Live

    live = Live(
        console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
    )
    live.start()
    live.console.show_cursor()  # a process that is killed cannot bring it back
    return live
