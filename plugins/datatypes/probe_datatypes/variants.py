"""What a constructor is in Python, where a user has written the datatype there."""

import inspect
from collections.abc import Sequence
from enum import Enum
from typing import Any

from attrs import field, frozen


@frozen
class Variant:
    source: Any
    """A class; None or a member of an enum; or `(class,)`, if a value is its own one field."""
    attributes: tuple[str, ...]
    keywords: tuple[str, ...] = field(init=False)
    """What the class calls them as arguments. attrs drops the underscore of a private one."""

    @keywords.default
    def _keywords(self) -> tuple[str, ...]:
        taken = inspect.signature(self.source).parameters if self.is_class else self.attributes
        return tuple(name if name in taken else name.lstrip("_") for name in self.attributes)

    @property
    def is_class(self) -> bool:
        return isinstance(self.source, type)

    @property
    def bare(self) -> type | None:
        """The class of a value that is its own field: `object` for any that no other case takes."""
        return self.source[0] if isinstance(self.source, tuple) and self.attributes else None

    @property
    def name(self) -> str:
        if self.bare:
            return "Some" if self.bare is object else self.bare.__name__
        if isinstance(self.source, Enum):
            return self.source.name
        return str(self.source.__name__ if self.is_class else None)

    def has(self, value: Any) -> bool:
        if self.bare:
            return self.bare in (object, type(value))
        return self.source is (type(value) if self.is_class else value)

    def fields(self, value: Any) -> list[Any]:
        return [getattr(value, name) if self.is_class else value for name in self.attributes]

    def make(self, fields: Sequence[Any]) -> Any:
        """Raises TypeError if the class refuses them."""
        if not self.is_class:
            return fields[0] if fields else self.source
        try:
            return self.source(**dict(zip(self.keywords, fields)))
        except (ArithmeticError, AssertionError, AttributeError, LookupError, ValueError) as error:
            raise TypeError(f"{self.name} refuses its fields: {error!r:.100}") from error
