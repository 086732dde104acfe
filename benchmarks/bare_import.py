"""The least that an import could do: each CSV row as JSON in SQLite, under our two unique keys.

It has our durability, page size and cache, and no validation, hashing or read models.
"""

import csv
import json
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path


def rows(path: str) -> Iterator[tuple[str, int, str, str]]:
    versions: dict[str, int] = {}
    with Path(path).open(newline="") as file:
        for row in csv.DictReader(file):
            device = row["device"]
            versions[device] = version = versions.get(device, 0) + 1
            yield device, version, row["id"], json.dumps(row)


def main(path: str, database: str) -> None:
    connection = sqlite3.connect(database)
    connection.executescript(
        "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
        "PRAGMA cache_size = -65536;"
        "CREATE TABLE events (position INTEGER PRIMARY KEY, stream TEXT, version INTEGER, id TEXT,"
        " state TEXT, UNIQUE (stream, version), UNIQUE (stream, id))"
    )
    with connection:
        connection.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?)", rows(path))
    connection.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
