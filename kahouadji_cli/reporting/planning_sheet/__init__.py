"""The workbook's planning sheet: assumptions in marked cells, and the arithmetic of --assume as formulas."""
