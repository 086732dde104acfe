"""Results as a person reads them. A view takes a `Screen` and the model that `--json` prints.

Amounts have no thousands separator, as in JSON: a comma would read as a decimal mark in Russian.
"""
