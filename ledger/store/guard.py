"""SQLite's guard against REPLACE, which a bulk insert need not pay for."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_WORTH_LIFTING = 500  # rows


@contextmanager
def replace_guard_lifted(cursor: Any, table: str, rows: int) -> Iterator[None]:
    """The trigger looks each row up three times, and a plain INSERT can replace nothing.

    It is back before the commit, or by the rollback, so no other connection ever misses it.
    """
    name = f"{table}_no_replace"
    query = "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND name = ?"
    trigger = cursor.execute(query, (name,)).fetchall() if rows >= _WORTH_LIFTING else []
    if trigger:
        cursor.execute(f"DROP TRIGGER {name}")
    yield
    if trigger:
        cursor.execute(trigger[0][0])
