"""Opening a ledger's database, and its reading and writing transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, QueuePool, create_engine, inspect, make_url, text
from sqlalchemy.exc import DBAPIError

from ledger.store.migrations import upgrade
from ledger.store.schema import FORMAT_TABLE, FORMAT_VERSION
from ledger.store.sql import is_sqlite
from tariffs.problems import Problem, StorageFailed, refusal

_WRITERS_LOCK = 0x5A7_1ED6E4


class Database:
    """A SQLite file or a PostgreSQL URL. `name` is safe to print; `target` may hold a password."""

    def __init__(self, target: str | os.PathLike[str]) -> None:
        self.target = os.fspath(target)
        self.path: Path | None = None
        if "://" in self.target:
            url = make_url(self.target)
            self.name = url.render_as_string(hide_password=True)
            self.engine: Engine = create_engine(url.set(drivername="postgresql+psycopg"))
        else:
            self.name = self.target
            self.path = Path(self.target).absolute()
            self.target = str(self.path)
            self.engine = create_engine(
                "sqlite://", creator=self._connect, poolclass=QueuePool, max_overflow=-1
            )

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.target, timeout=600, isolation_level=None, check_same_thread=False
        )
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA cache_size = -65536")
        return connection

    @classmethod
    def open(cls, target: str | os.PathLike[str]) -> "Database":
        database = cls(target)
        if database.path and not database.path.is_file():
            raise refusal(
                f"There is no ledger at {database.name}.",
                "Create one with `satledger init`, or name yours with --db or SATLEDGER_DB.",
            )
        with database.reading() as connection:
            if not inspect(connection).has_table(FORMAT_TABLE):
                raise refusal(f"{database.name} is not a satledger ledger.", "Check --db.")
            version = int(connection.scalar(text(f"SELECT version_num FROM {FORMAT_TABLE}")))
        if version > FORMAT_VERSION:
            raise refusal(f"{database.name} has format {version}.", "Upgrade satledger.")
        return database

    @contextmanager
    def creating(self) -> Iterator[Connection]:
        """A writing transaction in which the log's tables are new: all of it stays, or none."""
        if self.path:
            if self.path.exists():
                raise refusal(f"{self.name} already exists.", "Name a new file with --db.")
            with self._translated(), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA page_size = 8192")
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            upgrade(connection)
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A snapshot: writers neither block it nor show in it."""
        with self._translated(), self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN"
                if is_sqlite(connection)
                else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Waits for its turn; commits at the end, unless the caller has rolled back."""
        with self._translated(), self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE"
                if is_sqlite(connection)
                else f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
            )
            yield connection
            connection.commit()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            raise StorageFailed(Problem(message=f"{self.name}: {error}")) from error

    def close(self) -> None:
        self.engine.dispose()
