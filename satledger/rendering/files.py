"""What rendering gives, and how it reaches the disk."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from secrets import token_hex
from typing import BinaryIO

from tariffs.problems import refusal

MEDIA_TYPES = {
    "text": "text/plain; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}
_LONGEST_STEM = 80


@dataclass(frozen=True)
class Rendered:
    filename: str  # safe as it is in an HTTP header and on any disk
    media_type: str
    content: bytes = field(repr=False)
    warnings: tuple[str, ...] = ()  # to be read before the file is passed on


def filename(stem: str, format: str) -> str:
    """Where a name had to be changed, a digest keeps it apart from others changed alike."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", stem)[:_LONGEST_STEM]
    if safe != stem:
        safe = re.sub("-+", "-", f"{safe}-{sha256(stem.encode()).hexdigest()[:8]}").lstrip("-")
    return f"{safe}.{'txt' if format == 'text' else format}"


@contextmanager
def writing_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """The file appears whole or not at all, and what was there stays until then."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device is not replaced
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        _keep_ledgers(target)
        draft = target.with_name(f".satledger-{token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode & 0o777)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise refusal(
            f"{os.fspath(path)} cannot be written: {error.strerror or error}.",
            "Name a file in a folder that exists, has room and may be written to.",
        ) from None


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    with writing_atomically(path) as stream:
        stream.write(content)


def _keep_ledgers(target: Path) -> None:
    """A slip in `-o` must not cost anyone their books.

    Goes by name: opening and closing a live database would drop this process's locks on it.
    """
    database = Path(re.sub("-(wal|shm)$", "", str(target)))
    is_open = Path(f"{database}-shm").exists()
    if database.is_file() and (is_open or _begins_as_database(database)):
        raise refusal(f"{target} belongs to a database, so it stays.", "Name another file.")


def _begins_as_database(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(16) == b"SQLite format 3\0"
