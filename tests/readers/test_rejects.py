import csv
import re
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satledger.readers import Rejected, RejectsFile
from tariffs.problems import Problem, Refused
from tests.readers.feeds import STATEMENT
from tests.readers.support import CLEAN, IMEI, ROW, SESSION, read, read_paths, session


def written(path, *rejected):
    with RejectsFile(path) as rejects:
        for each in rejected:
            rejects.add(each)
    return path.read_text("utf-8-sig")


def test_fixed_rejects_of_every_kind_import_from_one_file(tmp_path):
    readings = [
        read(session(at="14.03.2019 12:05", quantity="lots"), zone=ZoneInfo("Europe/Moscow")),
        read("date;currency;rate\n30.03.2019;USD;lots\n"),
        read(STATEMENT.replace("2472.22", "lots")),
        read(b"%PDF"),
    ]
    text = written(tmp_path / "bad.csv", *(reading.rejected[0] for reading in readings))
    assert "quantity: 'lots' is not a number" in text and "march.csv:2" in text
    assert len(read(text).rejected) == 3

    event, rate, transfer = read(text.replace(",lots,", ",12500,")).cells
    assert event == SESSION | {"at": "2019-03-14T12:05:00+03:00"}
    assert rate == {"date": "2019-03-30", "currency": "USD", "rate": "12500"}
    assert transfer == read(STATEMENT.replace("2472.22", "12500")).cells[0]


@pytest.mark.parametrize(
    "text",
    [
        session(device="8987099000012340000"),
        session(device="3.00234E+14"),
        session(reason="a\0b"),
        session(id="x" * 40_000),
        f"{CLEAN}{ROW},5\n",
        '{"at": "2019-03-14", "event": "block", "device": "d", "id": [1]}',
    ],
    ids=range(6),
)
def test_a_reject_that_was_not_fixed_is_rejected_again(tmp_path, text):
    again = read(written(tmp_path / "bad.csv", *read(text).rejected))
    assert (len(again.rows), len(again.rejected)) == (0, 1)


def test_an_imei_is_guarded_against_excel(tmp_path):
    assert f"'{IMEI}" in written(tmp_path / "bad.csv", *read(session(quantity="-1")).rejected)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.text("=+-@';\" \n,a1", min_size=1, max_size=8).map(str.strip))
def test_no_text_becomes_a_formula_and_all_text_comes_back(tmp_path_factory, reason):
    path = tmp_path_factory.getbasetemp() / "formulas.csv"
    cells = SESSION | ({"reason": reason} if reason else {})
    written(path, Rejected([Problem(message=reason, file=reason)], cells))
    with path.open(encoding="utf-8-sig", newline="") as stream:
        for cell in (cell for row in csv.reader(stream) for cell in row):
            is_number = re.fullmatch(r"-[0-9]+(,[0-9]+)?", cell)
            assert is_number or not re.search(r'(^|[;\n])[ "]*[=+@-]', cell)
    assert read_paths(path).cells == [cells]


def test_the_file_appears_only_if_all_went_well(tmp_path):
    (path := tmp_path / "bad.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), RejectsFile(path) as rejects:
        rejects.add(read(session(at="soon")).rejected[0])
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_path_that_cannot_be_written_is_refused_at_the_start(tmp_path):
    for path in (tmp_path / "nowhere" / "bad.csv", tmp_path):
        with pytest.raises(Refused, match="cannot be written"):
            RejectsFile(path).__enter__()
