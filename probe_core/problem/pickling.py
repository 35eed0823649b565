"""Problems and results as bytes. They hold closures, plugins and hashes, which `pickle` cannot."""

import io
import pickle
import sys
from collections.abc import Iterable
from functools import partial, reduce
from types import FunctionType, ModuleType
from typing import Any

import attrs
import cloudpickle

from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Apply, Call, Operator, Term, subterms


def reduced(value: Any, problem: Any, bodies: Iterable[Term] = ()) -> tuple[Any, ...]:
    """What `__reduce__` returns for the problem, or for a value that holds it and these bodies."""
    defined = (each.definition.body for each in problem.definitions if each.definition)
    terms = [*defined, *problem.assumptions, *problem.constraints, *bodies]
    file = io.BytesIO()
    # Plugins come first, as values may be of their classes; and parts before terms, which nest.
    _Pickler(file, problem, value).dump((problem.plugins, list(subterms(*terms)), value))
    return _loaded, (file.getvalue(),)


def by_name(operator: Operator, problem: Any) -> tuple[Any, ...] | None:
    """The reduction that asks the problem's plugins for the operator, if they give this one."""
    request = operator.name, operator.arguments, operator.indices, problem.version
    if (own := problem.plugins.operator(*request, operator.stated_sort)) != operator:
        return None
    if own.spelling != operator.spelling:
        return partial(attrs.evolve, spelling=operator.spelling), (own,)
    return problem.plugins.operator, (*request, operator.stated_sort)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, problem: Any, value: Any) -> None:
        super().__init__(file)
        self._problem, self._value, self._plugins = problem, value, problem.plugins

    def reducer_override(self, each: Any) -> Any:
        plugins = self._plugins
        if each is self._problem or each is self._value:
            return _built, (type(each), attrs.asdict(each, recurse=False))
        if isinstance(each, Apply):
            return Apply, (each.operator, each.arguments)
        if isinstance(each, Call):
            return Call, (each.function, each.arguments, each.sort)
        if (
            isinstance(each, Sort)
            and self._is_installed(plugins.owner(each))
            and not each.signature
        ):
            return plugins.sort_named, (each.name,)
        is_installed = isinstance(each, Operator) and self._is_installed(each.domain)
        if is_installed and (recipe := by_name(each, self._problem)):
            return recipe
        if isinstance(each, ModuleType) and sys.modules.get(each.__name__) is not each:
            return ModuleType, (each.__name__,), vars(each)
        if isinstance(each, type | FunctionType) and _has_a_name(each):
            return NotImplemented  # even in `__main__`, so that a pool's results have our classes
        return super().reducer_override(each)

    def _is_installed(self, plugin: str | None) -> bool:
        """Others are pickled whole, sorts and all."""
        return bool(plugin) and all(plugin != each.name for each in self._plugins.chosen)


def _has_a_name(value: Any) -> bool:
    module = sys.modules.get(value.__module__)
    path = value.__qualname__.split(".")
    return reduce(lambda owner, name: getattr(owner, name, None), path, module) is value


def _built(kind: type, fields: dict[str, Any]) -> Any:
    return kind(**fields)


def _loaded(data: bytes) -> Any:
    return pickle.loads(data)[-1]
