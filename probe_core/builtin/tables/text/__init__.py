"""CSV and TSV as spreadsheets save them, kept so that they can be written back byte for byte."""

from probe_core.builtin.tables.text.reading import read_table
from probe_core.builtin.tables.text.table import Table

__all__ = ["Table", "read_table"]
