"""Reads files as an import would, and keeps all that came of it."""

import io
import tarfile
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime

import xlsxwriter

from satledger.readers import ReadOptions, Rejected, Upload, cells_of, read_sources

IMEI = "300234010000010"
HEADER = "at,event,device,service,quantity"
ROW = f"2019-03-14T09:05:00Z,session,{IMEI},data,12500"
CLEAN = f"{HEADER}\n{ROW}\n"
SESSION = {
    "at": "2019-03-14T09:05:00Z",
    "event": "session",
    "device": IMEI,
    "service": "data",
    "quantity": "12500",
}


@dataclass
class Reading:
    items: list
    sources: list

    @property
    def rows(self):
        return [item for item in self.items if not isinstance(item, Rejected)]

    @property
    def rejected(self):
        return [item for item in self.items if isinstance(item, Rejected)]

    @property
    def problems(self):
        return [problem for item in self.rejected for problem in item.problems]

    @property
    def cells(self):
        assert not self.problems
        return [cells_of(row) for row in self.rows]

    @property
    def row(self):
        assert not self.problems
        (row,) = self.rows
        return row

    @property
    def problem(self):
        (problem,) = self.problems
        return problem

    @property
    def refusal(self):
        """What is said of a file that is refused as a whole."""
        (rejected,) = self.rejected
        assert rejected.whole_file
        return str(self.problem)

    @property
    def warnings(self):
        return "\n".join(warning for source in self.sources for warning in source.warnings)

    @property
    def understood(self):
        (source,) = self.sources
        return source.understood


def consume(sources):
    reading = Reading([], [])
    for source in sources:
        reading.items += [item for batch in source.batches() for item in batch]
        reading.sources.append(source)
    return reading


def read_paths(*inputs, zone=UTC, **options):
    return consume(read_sources(inputs, ReadOptions(zone, **options)))


def read(content, name="march.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_paths(Upload(name, data), **options)


def table(*rows, delimiter=";"):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(delimiter.join(line) + "\n" for line in lines)


def session(**cells):
    return table(SESSION | cells)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


def workbook(fill=None, **sheets):
    saved = io.BytesIO()
    options = {"default_date_format": "dd.mm.yyyy hh:mm", "remove_timezone": True}
    with xlsxwriter.Workbook(saved, options) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if fill:
            fill(book)
    return saved.getvalue()
