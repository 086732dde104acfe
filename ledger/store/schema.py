"""The log's tables in the current format. `migrations/` creates them."""

from sqlalchemy import (
    BigInteger,
    Column,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.types import UserDefinedType

FORMAT_VERSION = 1
FORMAT_TABLE = "satledger_format"


class _CodePointText(UserDefinedType[str]):
    """`Text(collation="C")` would put COLLATE on each parameter too, which BETWEEN cannot take."""

    cache_ok = True

    def get_col_spec(self, **_: object) -> str:
        return 'TEXT COLLATE "C"'


# SQLite keys a table by its row id only if the type is spelt INTEGER.
Position = BigInteger().with_variant(Integer(), "sqlite")
# Names sort by code point on both databases, as they do in Python.
Name = Text().with_variant(_CodePointText(), "postgresql")

log_tables = MetaData()

events = Table(
    "events",
    log_tables,
    Column("position", Position, primary_key=True, autoincrement=False),
    Column("stream", Name, nullable=False),
    Column("version", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("id", Name, nullable=False),
    Column("commit_number", BigInteger, nullable=False),
    Column("source", Integer, nullable=False),
    Column("line", BigInteger, nullable=False),
    Column("state", Text, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    UniqueConstraint("stream", "version", name="events_stream_version"),
    UniqueConstraint("stream", "id", name="events_stream_id"),
)

commits = Table(
    "commits",
    log_tables,
    Column("number", Position, primary_key=True, autoincrement=False),
    Column("first_position", BigInteger, nullable=False),
    Column("last_position", BigInteger, nullable=False),
    Column("recorded_at", Name, nullable=False),
    Column("recorded_by", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("seal", LargeBinary, nullable=False),
    UniqueConstraint("last_position", name="commits_last_position"),
    UniqueConstraint("recorded_at", name="commits_recorded_at"),
)

sources = Table(
    "sources",
    log_tables,
    Column("commit_number", BigInteger, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("name", Text, nullable=False),
    Column("sha256", Text, nullable=False),
)
