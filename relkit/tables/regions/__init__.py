"""Find each table in a grid, with its title, header, body and notes. No model is needed.

`lines` tells rows of numbers from text, `header` finds the header in the text above some rows,
and `finding` gathers them into a `finding.Region` for each table.
"""
