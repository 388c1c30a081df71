"""The published tables, against the reproduced ones. Each paper has a folder, named for its authors.

A study's file (`study`) names a kind. That kind's module has `Settings`, and a `run` from `inputs` to
`findings`; it may have `CLAIMS`, to list when there are no data, and `READS_DATA = False`. `reproduction`
pairs the findings with the `published` tables and gives `verdicts`, which `results` writes and checks.
"""
