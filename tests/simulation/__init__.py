"""A seeded simulator, checked by a plain recount (`recount*.py`) that imports no product code."""
