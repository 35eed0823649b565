"""The threads of `--jobs`. They change how soon a result comes, and never which."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")
R = TypeVar("R")


class Crew:
    def __init__(self, size: int) -> None:
        self.size = size
        self._pools: dict[int, ThreadPoolExecutor] = {}

    def map(self, task: Callable[[T], R], items: Sequence[T], *, in_order: bool) -> Iterator[R]:
        """The results, in order. Tasks that must also run `in_order` share one thread."""
        if self.size == 1 or len(items) == 1:
            return map(task, items)
        from concurrent.futures import ThreadPoolExecutor

        threads = 1 if in_order else min(self.size, 64)
        if threads not in self._pools:
            self._pools[threads] = ThreadPoolExecutor(threads)
        return self._pools[threads].map(task, items)

    def dismiss(self) -> None:
        while self._pools:
            self._pools.popitem()[1].shutdown(cancel_futures=True)
