"""Where events came from: their commit, and their file and line."""

from collections.abc import Sequence

from ledger.store.chain import Record
from ledger.store.log import Log


class Origins:
    def __init__(self, log: Log, records: Sequence[Record]) -> None:
        wanted: dict[int, set[int]] = {}
        for record in records:
            wanted.setdefault(record.commit_number, set()).add(record.source)
        self.commits = log.commits_numbered(wanted)
        self._files = log.source_names(
            (commit, source) for commit, sources in wanted.items() for source in sources if source
        )

    def file(self, record: Record) -> str | None:
        return self._files.get((record.commit_number, record.source))

    def place(self, record: Record) -> str:
        """Such as `fleet.csv:14`, or nothing for an event that came from no file."""
        file = self.file(record)
        return f"{file}:{record.line}" if file and record.line else file or ""
