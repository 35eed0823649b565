"""What a constructor is in Python, where a user has written the datatype there."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Variant(NamedTuple):
    source: Any
    """A class; None or a member of an enum; or `object`, if its one field stands for it."""
    attributes: tuple[str, ...]
    keywords: tuple[str, ...]
    """What the class calls them as arguments."""

    def has(self, value: Any) -> bool:
        return self.source is object or self.source is (type(value) if self.is_class else value)

    @property
    def is_class(self) -> bool:
        return isinstance(self.source, type) and self.source is not object

    def fields(self, value: Any) -> list[Any]:
        return [getattr(value, name) if self.is_class else value for name in self.attributes]

    def make(self, fields: Sequence[Any]) -> Any:
        if self.is_class:
            return self.source(**dict(zip(self.keywords, fields)))
        return fields[0] if fields else self.source
