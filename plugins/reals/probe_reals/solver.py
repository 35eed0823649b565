"""A Z3 solver that looks for a rational model near an irrational one."""

from typing import Any

from probe_core.plugin import z3

_PLACES = (3, 12, 48)
"""A value is tried to so many decimal places, until one fits."""


class RationalSolver(z3.Solver):  # type: ignore[misc]
    """It pins one irrational value after another. If that fails, the answer is `unknown`."""

    def check(self, *assumed: Any) -> Any:
        outcome = super().check(*assumed)
        while outcome == z3.sat and (irrational := self._irrational()):
            outcome = self._pinned(*irrational, assumed)
        return outcome

    def _irrational(self) -> tuple[Any, Any] | None:
        model = self.model()
        values = ((name(), model[name]) for name in model.decls() if not name.arity())
        return next((pair for pair in values if z3.is_algebraic_value(pair[1])), None)

    def _pinned(self, variable: Any, value: Any, assumed: tuple[Any, ...]) -> Any:
        facts = list(self.assertions())
        for places in _PLACES:
            self.reset()  # an incremental solver is weaker on products
            self.add(*facts, variable == value.approx(places))
            if super().check(*assumed) == z3.sat:
                return z3.sat
        return z3.unknown
