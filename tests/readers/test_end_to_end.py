"""Files go into a real ledger, and come out as the bills that their sheets' arithmetic gives."""

import gzip
import json
from decimal import Decimal
from pathlib import Path

import pytest

from satledger.readers import Upload, rockblock_webhook_row
from tests.readers.feeds import DAILY_RATES, directip, email
from tests.readers.support import IMEI, read_paths, utc, workbook

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
CLEAN = f"""at,event,device,account,plan,service,quantity
2019-01-15,activate,{IMEI},Ромашка,SBD-10,,
2019-03-14T09:05:00Z,session,{IMEI},,,data,28500
2019-03-14T09:05:00Z,session,{IMEI},,,data,28500
"""
RUSSIAN = f"""Выгрузка за март
Дата;Событие;IMEI;Клиент;Тариф;Услуга;Количество
15.01.2019;Активация;{IMEI};Ромашка;sbd-10;;
14.03.2019 9:05;Сеанс;{IMEI};;;Данные;28\u00a0500
14.03.2019 12:05+03:00;Сеанс;{IMEI};;;Данные;28500,00
"""
COLUMNS = CLEAN.split("\n")[0].split(",")
TYPED = [
    [utc("2019-01-15"), "activate", int(IMEI), "Ромашка", "SBD-10", None, None],
    *[[utc("2019-03-14 09:05"), "session", int(IMEI), None, None, "data", 28500]] * 2,
]
OBJECTS = [dict(zip(COLUMNS, row, strict=True)) for row in TYPED]
SPELLINGS = {
    "cp1251": RUSSIAN.encode("cp1251"),
    "koi8-r": RUSSIAN.encode("koi8-r"),
    "utf-16 in gzip": gzip.compress(RUSSIAN.replace(";", "\t").encode("utf-16")),
    "workbook": workbook(A=[COLUMNS, *TYPED]),
    "json": json.dumps(OBJECTS, default=str).encode(),
}
MARCH = Decimal("21.00") + Decimal("17.19")  # 57 KB: 15 × 0.50 + 25 × 0.34 + 7 × 0.17


def march_bill(books):
    (bill,) = books.bill(month="2019-03").bills
    return bill


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_rows_in_another_spelling_give_the_same_bill_and_are_duplicates(books, spelling):
    assert books.import_files(paths=[Upload("other", SPELLINGS[spelling])]).new == 3
    assert (march_bill(books).account, march_bill(books).total) == ("Ромашка", MARCH)
    again = books.import_files(paths=[Upload("clean.csv", CLEAN.encode())])
    assert (again.new, again.duplicates) == (0, 3)


def test_one_file_twice_in_an_import_is_recorded_once(books):
    twice = [Upload("march.csv", CLEAN.encode()), Upload("copy.csv", SPELLINGS["cp1251"])]
    result = books.import_files(paths=twice)
    assert (result.read, result.new, result.duplicates) == (6, 3, 3)
    assert march_bill(books).total == MARCH


def test_rejects_are_fixed_and_imported(books, tmp_path):
    spoilt = CLEAN.replace("SBD-10", "SBD-1O") + f"2019-03-15,session,{IMEI},,,data,-0.5\n"
    rejects = tmp_path / "rejects.csv"
    first = books.import_files(paths=[Upload("march.csv", spoilt.encode())], skip_bad=rejects)
    assert (first.read, first.new, first.rejected) == (4, 2, 2)
    rejects.write_bytes(rejects.read_bytes().replace(b"SBD-1O", b"SBD-10").replace(b"-0.5", b"0"))
    second = books.import_files(paths=[rejects])
    assert (second.new, second.warnings) == (2, [])
    assert march_bill(books).total == MARCH


def test_a_session_is_recorded_once_by_whichever_ways_it_comes(books):
    both = books.import_files(paths=[Upload("a", email().encode()), Upload("b", directip())])
    delivery = {"imei": IMEI, "momsn": 27, "transmit_time": "19-03-04 09:28:50", "data": "00" * 30}
    posted = books.import_rows([rockblock_webhook_row(delivery)])
    assert (both.new, both.duplicates, posted.new, posted.duplicates) == (1, 1, 0, 1)


def test_the_banks_file_prices_the_bill_in_roubles(books):
    files = [Upload("march.csv", CLEAN.encode()), Upload("rates", DAILY_RATES.encode("cp1251"))]
    books.import_files(paths=files)
    assert march_bill(books).payable.total == Decimal("2472.22")  # 38.19 × 64.7347


@pytest.mark.parametrize(
    ("file", "credits"),
    [("2018_barents.csv", 1642), ("2020_casey_resaved.csv", 2950), ("2022_greenland.csv", 6033)],
)
def test_real_rockblock_exports_bill_to_the_providers_credits(books, samples, file, credits):
    books.tariff_publish(file=EXAMPLES / "rock7-credits.toml")
    rows = read_paths(samples / "rock7" / file).rows
    fleet = {"at": "2018-01-01", "event": "activate", "account": "ice", "plan": "ROCK7-CREDITS"}
    labels = sorted({row.device for row in rows})
    books.import_rows([fleet | {"device": f"buoy-{n}", "aliases": a} for n, a in enumerate(labels)])
    books.import_files(paths=[samples / "rock7" / file])
    months = {f"{row.at:%Y-%m}" for row in rows}
    assert sum(b.total for month in months for b in books.bill(month=month).bills) == credits


def test_the_resaved_export_is_of_october_and_november(samples):
    rows = read_paths(samples / "rock7" / "2020_casey_resaved.csv").rows
    assert {f"{row.at:%Y-%m}" for row in rows} == {"2020-10", "2020-11"}
