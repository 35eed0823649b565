"""The forms that a table comes in: delimited text, workbooks and data frames."""
