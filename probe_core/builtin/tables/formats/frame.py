"""A data frame of pandas, polars, or another library that narwhals serves."""

from collections.abc import Container, Mapping, Sequence
from datetime import UTC, datetime, time
from decimal import Decimal
from functools import cache
from typing import Any

import narwhals as nw
import numpy as np
from narwhals.dtypes import DType

from probe_core.builtin.tables.formats.table import Addition, Style, Table, heading
from probe_core.builtin.tables.formats.typed import Kind, kind_of, plain_number, texts_of, value_of
from probe_core.plugin import ProbeError, excel_cell


class FrameTable(Table):
    """Rows are known by their positions, from 0."""

    name = "<frame>"

    def __init__(self, frame: Any) -> None:
        try:
            self._frame = nw.from_native(frame, eager_only=True)
            self._labels = self._frame.columns
        except TypeError:
            wanted = "a table is a path, bytes, or a data frame that is not lazy"
            raise ProbeError(f"{wanted}, and not a {type(frame).__name__}") from None
        except nw.exceptions.DuplicateError:
            raise ProbeError("two columns have the same name: rename one", self.name) from None
        self.columns = [heading(str(label)) for label in self._labels]
        self._values = cache(lambda column: _values_in(self._series(column)))
        self._texts = cache(lambda column: texts_of(self._values(column)))
        is_empty = np.ones(len(self._frame), bool)
        for series in self._frame.iter_columns():
            is_empty &= series.is_null().to_numpy()
        self.rows = np.flatnonzero(~is_empty).tolist()

    def cells(self, columns: Sequence[int], rows: Sequence[int]) -> list[list[str]]:
        return [[texts[row] for row in rows] for texts in map(self._texts, columns)]

    def given(self, column: int) -> Mapping[int, str | None]:
        """Among nulls, an empty text is an example of a blank. With none, it is what to fill."""
        values, texts = self._values(column), self._texts(column)
        rows = [row for row in self.rows if values[row] is not None]
        if len(rows) == len(self.rows):
            return super().given(column)
        return {row: texts[row] if texts[row].strip() else "" for row in rows}

    def style(self, column: int, rows: Sequence[int]) -> Style:
        return Style(kind_of(self._values(column)[row] for row in rows))

    def typed_rows(self, column: int) -> Container[int]:
        values = enumerate(self._values(column))
        return {row for row, value in values if not isinstance(value, str | None)}

    def place(self, column: int) -> str:
        return excel_cell(column)

    def check_output(self, path: str, is_source: bool) -> None:
        raise ProbeError("a frame is not written to a file: the new one is `Filled.frame`", path)

    def misfits(self, addition: Addition) -> list[int]:
        dtype, rows = self._dtype(addition.heading), []
        for row, text in addition.texts.items():
            try:
                _stored(text, addition.style.kind, dtype)
            except ValueError:
                rows.append(row)
        return rows

    def written(self, additions: Sequence[Addition]) -> Any:
        columns = (self._filled(*each) for each in self.placed(additions).items())
        return self._frame.with_columns(*columns).to_native()

    def _series(self, column: int) -> nw.Series[Any]:
        series: nw.Series[Any] = self._frame.get_column(self._labels[column])
        return series

    def _dtype(self, name: str) -> DType | None:
        """None if the column is missing, or has nothing but nulls and so no type of its own."""
        if not self.has(name) or all(v is None for v in self._values(self.column(name))):
            return None
        return self._series(self.column(name)).dtype

    def _filled(self, column: int, addition: Addition) -> nw.Series[Any]:
        dtype, kind = self._dtype(addition.heading), addition.style.kind
        new = {row: _stored(text, kind, dtype) for row, text in addition.texts.items()}
        new = {row: value for row, value in new.items() if value is not None}
        if dtype is not None and dtype != nw.Categorical and dtype != nw.Enum:
            series = self._series(column)
            return series.scatter(list(new), list(new.values())) if new else series
        old = [None] * len(self._frame) if dtype is None else self._values(column)
        values = [new.get(row, value) for row, value in enumerate(old)]
        if dtype is None and any(isinstance(value, float) for value in values):
            dtype = nw.Float64()  # polars would go by the first, which may be whole
        elif dtype is None and kind == "date" and self._frame.implementation.is_pandas_like():
            dtype = nw.Datetime()  # pandas has no type for dates
        label = self._labels[column] if column < len(self._labels) else addition.heading
        return nw.new_series(label, values, dtype, backend=self._frame.implementation)


def _values_in(series: nw.Series[Any]) -> list[Any]:
    """As Python's own, with None for null and for NaN."""
    values, is_single = series.to_list(), series.dtype == nw.Float32
    for at, (value, is_null) in enumerate(zip(values, series.is_null().to_list())):
        if is_null or (isinstance(value, float) and value != value):
            values[at] = None
        elif is_single:  # as a double, its 0.1 would be 0.10000000149
            values[at] = float(str(np.float32(value)))
        elif isinstance(value, np.bool_ | np.number):
            values[at] = value.item()
    return values


def _stored(text: str, kind: Kind, dtype: DType | None) -> Any:
    """Raises ValueError if a column of that type would change the value, or could not hold it."""
    if not text and kind != "text":
        return None
    value = value_of(text, kind)
    if isinstance(dtype, nw.Enum) and value not in dtype.categories:
        raise ValueError("no such category")
    if isinstance(dtype, nw.Datetime):
        return _timestamp(datetime.combine(value, time()) if kind == "date" else value, dtype)
    if kind == "timestamp" and value.tzinfo and dtype is None:
        return value.astimezone(UTC)  # a new column has one zone
    return _number(value, dtype) if kind == "number" else value


def _timestamp(moment: datetime, dtype: nw.Datetime) -> datetime:
    microseconds = {"s": 10**6, "ms": 10**3}.get(dtype.time_unit, 1)
    if moment.microsecond % microseconds or bool(moment.tzinfo) != bool(dtype.time_zone):
        raise ValueError("not such a timestamp")
    return moment.astimezone(UTC) if moment.tzinfo else moment


def _number(number: Decimal, dtype: DType | None) -> Any:
    if isinstance(dtype, nw.Decimal):
        digits = number.scaleb(dtype.scale)
        if digits != digits.to_integral() or abs(digits) >= 10**dtype.precision:
            raise ValueError("too many digits")
        return number
    if dtype is not None and dtype.is_integer():
        bits = int(str(dtype).rpartition("Int")[2]) - dtype.is_signed_integer()
        least = -(2**bits) if dtype.is_signed_integer() else 0
        if number != number.to_integral() or not least <= number < 2**bits:
            raise ValueError("not such an integer")
        return int(number)
    value = plain_number(number)
    return float(value) if dtype is not None and dtype.is_float() else value
