"""The budget as a workbook, a page and a table."""
