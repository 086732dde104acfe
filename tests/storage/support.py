import sqlite3
from contextlib import closing


def execute(db, statement):
    """A statement from outside satledger, as the ledger's owner."""
    if str(db).startswith("postgresql://"):
        import psycopg

        connection = psycopg.connect(db, autocommit=True)
    else:
        connection = sqlite3.connect(db, isolation_level=None)
    with closing(connection):
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None
