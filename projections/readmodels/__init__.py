"""Disposable tables that follow the log in its own transaction, and the queries over them."""
