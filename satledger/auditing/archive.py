"""Opening a zip that a stranger sent. Nothing of it is ever unpacked to disk under its own name."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from satledger.auditing.damage import told
from satledger.auditing.files import Given, name_of, unreadable
from satledger.readers import Upload
from satledger.readers.limits import MEGABYTE
from tariffs.problems import Problem, Refused

# docs/verifying.md states them.
MOST_PACKED_BYTES = 1024 * MEGABYTE
MOST_UNPACKED_BYTES = 8192 * MEGABYTE
MOST_RATIO = 200
ALWAYS_UNPACKED_BYTES = 16 * MEGABYTE  # below this the ratio is not asked
MOST_MEMBERS = 2_000
MOST_LISTING_BYTES = MEGABYTE
MOST_HELD_BYTES = 256 * MEGABYTE  # of the documents and all events but usage, together
MOST_VALUES = 5_000_000  # in the documents: parsed, `[],` takes twenty times its size
MOST_EVENT_BYTES = 16 * MEGABYTE


class _Metered(io.BufferedReader):
    """`zipfile` reads the list of members whole, and makes an object of each."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > MOST_LISTING_BYTES:
            raise zipfile.BadZipFile("its list of files is too long")
        return super().read(size)


@contextmanager
def opened(pack: Given) -> Iterator[zipfile.ZipFile]:
    name = name_of(pack, "pack")
    with ExitStack() as stack:
        try:
            raw: BinaryIO
            if isinstance(pack, bytes | Upload):
                raw = io.BytesIO(pack if isinstance(pack, bytes) else pack.data)
            else:
                raw = stack.enter_context(Path(pack).open("rb", buffering=0))
            size = raw.seek(0, io.SEEK_END)
        except OSError as error:
            raise unreadable(name, error) from None
        if size > MOST_PACKED_BYTES:
            raise not_a_pack(name, f"it is over {MOST_PACKED_BYTES // MEGABYTE} MB.")
        try:
            archive = stack.enter_context(zipfile.ZipFile(_Metered(raw)))
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
            raise not_a_pack(name, told(error)) from None
        if fault := _fault(archive.infolist(), size):
            raise not_a_pack(name, fault)
        yield archive


def _fault(members: list[zipfile.ZipInfo], size: int) -> str | None:
    # `zipfile` gives no more of a member than its stated size, so the statement can be relied on.
    unpacked = sum(member.file_size for member in members)
    if len(members) > MOST_MEMBERS:
        return f"it has over {MOST_MEMBERS} files."
    if unpacked > min(MOST_UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, size * MOST_RATIO)):
        return f"its {size:,} bytes would unpack to {unpacked:,}."
    if any(count > 1 for count in Counter(member.filename for member in members).values()):
        return "two of its files have one name, so programs may disagree on what it holds."
    if any(member.flag_bits & 1 for member in members):
        return "it is encrypted."
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        return "it is compressed with something other than deflate."
    return None


def not_a_pack(name: str, why: str) -> Refused:
    remedy = "Give a zip that `satledger pack` wrote."
    return Refused(Problem(file=name, message=f"This is not an audit pack: {why}", remedy=remedy))
