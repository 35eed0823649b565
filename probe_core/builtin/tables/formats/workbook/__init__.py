"""Excel workbooks.

openpyxl reads the cells and writes the new ones. But a workbook that it saves has lost its shapes,
the values of its formulas, and much else. So the new cells are moved into the original file.
"""
