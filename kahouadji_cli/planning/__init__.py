"""From a finished forecast to a budget, in numbers only: scenarios, formulas, targets and whole people."""
