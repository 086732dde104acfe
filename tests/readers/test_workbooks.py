import struct
from datetime import date, time

from tests.readers.support import HEADER, IMEI, SESSION, read, utc, workbook, zipped

COLUMNS = HEADER.split(",")
TYPED = [utc("2019-03-14 09:05"), "session", int(IMEI), "data", 12500]


def ods(rows):
    office = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{office}:{name}:1.0"' for name in ("office", "table", "text"))
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {
            "mimetype": kind,
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{office}:manifest:1.0"/>',
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="March">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_row(cells):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, int):
            return f'office:value-type="float" office:value="{value}">'
        return f'office:value-type="date" office:date-value="{value:%Y-%m-%dT%H:%M:%S}">'

    inner = "".join(f"<table:table-cell {cell(value)}</table:table-cell>" for value in cells)
    return f"<table:table-row>{inner}</table:table-row>"


def xls(rows):
    """The least BIFF8 workbook, in a compound file of one table, one directory and one stream."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def book(sheet_at):
        return begin(5) + record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"S") + record(0xA)

    def entry(name, kind, child, start, size):
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", text, len(text), kind, 1, -1, -1, child, start, size)

    cells = b"".join(
        record(0x204, struct.pack("<HHHHB", y, x, 0, len(value), 0) + value.encode())
        if isinstance(value, str)
        else record(0x203, struct.pack("<HHHd", y, x, 0, value))
        for y, row in enumerate(rows)
        for x, value in enumerate(row)
    )
    stream = (book(len(book(0))) + begin(0x10) + cells + record(0xA)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2).ljust(512, b"\xff")
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (header + bytes(4)).ljust(512, b"\xff") + sectors + directory.ljust(512, b"\0") + stream


def test_typed_cells_read_as_their_text_and_keep_their_row_numbers():
    call = [date(2019, 3, 15), "session", 898709900001, "voice", time(0, 1, 30)]
    rows = [[], [], [None, "March"], *([None, *row] for row in (COLUMNS, TYPED, [], call))]
    reading = read(workbook(March=rows), name="march.csv")
    assert reading.cells[0] == SESSION
    assert (reading.rows[1].quantity, reading.rows[1].at) == (90, utc("2019-03-15"))
    assert [row.line for row in reading.rows] == [5, 7]
    assert (reading.understood.format, reading.understood.header_line) == ("XLSX", 4)


def test_ods():
    reading = read(ods(ods_row(COLUMNS) + ods_row(TYPED)))
    assert (reading.understood.format, reading.cells) == ("ODS", [SESSION])


def test_xls():
    reading = read(xls([COLUMNS, [43538 + 545 / 1440, *TYPED[1:]]]))  # 545 minutes is 9:05
    assert (reading.understood.format, reading.cells) == ("XLS", [SESSION])


def test_numbers_that_a_workbook_has_ruined_are_refused_and_text_is_trusted():
    devices = [898709900001234567, 3.00234e14, "898709900001234000"]
    reading = read(workbook(A=[COLUMNS, *([*TYPED[:2], each, *TYPED[3:]] for each in devices)]))
    assert [(p.line, p.column) for p in reading.problems] == [(2, "device"), (3, "device")]
    assert reading.rows[0].device == "898709900001234000"


def test_dates_that_a_workbook_half_converted_are_refused():
    rows = [[at, *TYPED[1:]] for at in (date(2019, 3, 4), "14/04/2019")]  # 03/04 was 3 April
    assert "swapped day and month" in read(workbook(A=[COLUMNS, *rows])).refusal


def test_a_cell_that_shows_ten_percent_is_not_taken_for_a_tenth_of_one():
    rows = [[TYPED[0], "discount", IMEI, None, value] for value in (0.1, 10, "0.5%")]
    reading = read(workbook(A=[COLUMNS, *rows]))
    assert "shows 10" in reading.problem.message
    assert [str(row.percent) for row in reading.rows] == ["10", "0.5"]


def test_each_table_is_read_and_no_sheet_is_passed_over_in_silence():
    def fill(book):
        book.get_worksheet_by_name("Old").hide()
        book.get_worksheet_by_name("Notes").write_formula(1, 0, "=1/0", value="#DIV/0!")

    rates = [["date", "currency", "rate"], [date(2019, 3, 30), "USD", 64.735]]
    events = [COLUMNS, TYPED]
    reading = read(workbook(fill, Notes=[["Hi"]], March=events, Rates=rates, Old=events, Empty=[]))
    assert [source.name for source in reading.sources] == ["march.csv/March", "march.csv/Rates"]
    assert reading.cells == [SESSION, {"date": "2019-03-30", "currency": "USD", "rate": "64.7350"}]
    for said in ("'Notes' has no known header", "'Old' is hidden", "errors such as"):
        assert said in reading.warnings


def test_a_damaged_workbook_is_refused():
    assert "damaged" in read(zipped({"xl/workbook.xml": "<workbook"})).refusal
    assert "damaged" in read(xls([COLUMNS])[:700]).refusal
