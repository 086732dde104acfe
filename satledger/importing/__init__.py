"""From readers' rows to events: one import is one transaction, judged as a whole."""
