"""CSV and TSV as spreadsheets save them, kept so that they can be written back byte for byte."""
