"""Large tidy tables, read a column at a time, with no Python object for each cell.

Nothing here guesses a layout, a calendar or a name. The general path reads a small excerpt of the table
that holds every key and every label, and its answer is applied to all the numbers.
"""
