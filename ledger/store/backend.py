"""What SQLite and PostgreSQL must each provide, and the steps that they share."""

import logging
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Protocol

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from tariffs.problems import Problem, Refused, StorageFailed, refusal

NO_LEDGER = "Create one with `satledger init`, or name yours with --db or SATLEDGER_DB."
FROM_BACKUP = "Keep it as it is, and bring back a backup: `satledger restore FILE --db NEW`."
UNCHANGED = "The ledger is unchanged."

_PATIENCE_SECONDS = 2


class Backend(Protocol):
    name: str
    target: str
    path: Path | None

    def probing(self) -> AbstractContextManager[Connection]:
        """A look at what may be anybody's database, which leaves it as it was."""

    def creating(self) -> AbstractContextManager[Connection]: ...

    def reading(self) -> AbstractContextManager[Connection]: ...

    def writing(self) -> AbstractContextManager[Connection]: ...

    def explained(self, error: BaseException) -> Refused | None:
        """What the user is told of an error, if it is the driver's."""

    def close(self) -> None: ...


def failure(message: str, remedy: str) -> StorageFailed:
    return StorageFailed(Problem(message=message, remedy=remedy))


def damaged(name: str, how: str) -> StorageFailed:
    return failure(f"{name} is damaged: {how}.", FROM_BACKUP)


def foreign(name: str, why: str) -> Refused:
    return refusal(
        f"{name} is not a satledger ledger: {why}.",
        "It was left as it is. Name your ledger with --db or SATLEDGER_DB.",
    )


def drivers_own(error: BaseException) -> BaseException:
    """Bulk paths raise the driver's errors bare; SQLAlchemy wraps the rest."""
    return error.orig if isinstance(error, DBAPIError) and error.orig else error


@contextmanager
def connected(engine: Engine) -> Iterator[Connection]:
    """A connection whose failing rollback cannot hide the error that led to it."""
    with engine.connect() as connection:
        try:
            yield connection
        except Refused:
            with suppress(DBAPIError):
                connection.rollback()
            raise
        except BaseException:
            connection.invalidate()  # it may be broken, or stopped in the middle of a statement
            raise


@contextmanager
def announced_wait(name: str) -> Iterator[None]:
    """Says why nothing is happening, if the wait is long enough to wonder."""
    message = "Waiting for another command to finish writing to %s."
    timer = threading.Timer(
        _PATIENCE_SECONDS, logging.getLogger("satledger").warning, (message, name)
    )
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
