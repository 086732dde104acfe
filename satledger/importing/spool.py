"""Usage rows gathered by device, on disk once they are many.

Writing a device's rows together keeps the log's indexes warm however large the file is.
"""

import heapq
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby
from operator import itemgetter
from typing import IO

import msgspec

from ledger.rows import UsageRow

_ROWS_IN_MEMORY = 1_000_000
_ROWS_PER_BLOCK = 2_000

Group = tuple[str, list[UsageRow]]


class Spool(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()
        self.count = 0
        self._held: dict[str, list[UsageRow]] = {}
        self._held_count = 0
        self._files: list[IO[bytes]] = []

    def add(self, rows: list[UsageRow], source: int) -> None:
        if self._held_count >= _ROWS_IN_MEMORY:
            self._spill()
        held = self._held
        for row in rows:
            row.source = source
            if (its := held.get(row.device)) is None:
                held[row.device] = [row]
                self.names.add(row.device)
            else:
                its.append(row)
        self._held_count += len(rows)
        self.count += len(rows)

    def groups(self) -> Iterator[Iterator[list[UsageRow]]]:
        """Empties the spool: for each name in order, its rows as read, some at a time."""
        merged = heapq.merge(*map(_read, self._files), self._drain(), key=itemgetter(0))
        for _, pieces in groupby(merged, key=itemgetter(0)):
            yield (rows for _, rows in pieces)

    def _drain(self) -> Iterator[Group]:
        for name in sorted(self._held):
            rows = self._held.pop(name)
            for start in range(0, len(rows), _ROWS_PER_BLOCK):
                yield name, rows[start : start + _ROWS_PER_BLOCK]
        self._held_count = 0

    def _spill(self) -> None:
        file = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        block: list[Group] = []
        size = 0
        for group in self._drain():
            block.append(group)
            size += len(group[1])
            if size >= _ROWS_PER_BLOCK or not self._held:
                data = msgspec.msgpack.encode(block)
                file.write(len(data).to_bytes(8) + data)
                block, size = [], 0
        file.seek(0)
        self._files.append(file)


def _read(file: IO[bytes]) -> Iterator[Group]:
    decode = msgspec.msgpack.Decoder(list[Group]).decode
    while length := file.read(8):
        yield from decode(file.read(int.from_bytes(length)))
