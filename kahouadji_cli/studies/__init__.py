"""The published tables, against the reproduced ones. Each paper has a folder, named for its authors.

A study's file (`study`) names a kind. That kind's module has a `run`, from `inputs` and its own settings to
`findings`; it may have `READS_DATA = False`, or `CLAIMS` and `without_data` for when there are none.
`reproduction` pairs the findings with the `published` tables and gives `verdicts`, which `results` writes
and checks.
"""
