from datetime import UTC, date
from decimal import Decimal

import pytest

from satledger.readers import ReadOptions, Upload, read_figures
from tariffs.problems import Refused
from tests.readers.feeds import DAILY_RATES, OUR_ACCOUNT, STATEMENT
from tests.readers.support import IMEI, read, read_paths, workbook

USD = {"date": "2019-03-30", "currency": "USD", "rate": "64.7347"}


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8-sig", "utf-16"])
def test_the_banks_rate_is_value_over_nominal_however_the_file_was_saved(encoding):
    yen = USD | {"currency": "JPY", "rate": "0.584512"}
    assert read(DAILY_RATES.encode(encoding)).cells == [USD, yen]


def test_the_range_form_names_its_currency_by_the_banks_code():
    record = '<Record Date="30.03.2019"><Nominal>1</Nominal><Value>64,7347</Value></Record>'
    assert read(f'<ValCurs ID="R01235">{record}</ValCurs>').cells == [USD]
    assert "R09999" in read(f'<ValCurs ID="R09999">{record}</ValCurs>').problem.message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<ValCurs>\n Error in parameters\n</ValCurs>", "an error: Error in parameters"),
        (DAILY_RATES[:-20], "cut short"),
        ("<html><body>Busy</body></html>", "web page"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ValCurs>&b;</ValCurs>', "entities"),
    ],
)
def test_an_answer_with_no_rates_is_refused(text, said):
    assert said in read(text).refusal


def test_the_banks_own_workbook():
    rows = [["nominal", "data", "curs", "cdx"], [1, date(2019, 3, 30), 64.7347, "Доллар США"]]
    assert read(workbook(RC=rows)).cells == [USD]


def test_a_table_of_rates():
    assert read("Дата;Валюта;Номинал;Курс\n30.03.2019;usd;10;647,347\n").cells == [USD]
    reading = read("date,currency,rate\n2019-03-30,dollars,0\n")
    assert [problem.column for problem in reading.problems] == ["currency", "rate"]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8-sig"])
def test_a_statement_is_read_whatever_encoding_it_declares(encoding):
    reading = read(STATEMENT.encode(encoding))
    paid, fee = reading.rows
    assert (paid.number, paid.amount, paid.line) == ("41", Decimal("2472.22"), 5)
    assert (paid.day, paid.document_day) == (date(2019, 4, 10), date(2019, 4, 9))
    assert (paid.payer_name, paid.payer_inn) == ('ООО "Ромашка"', "7707083893")
    assert paid.purpose == "Оплата по счету INV-000001, НДС=412.04"
    assert paid.statement_accounts == (paid.payee_account,) == (OUR_ACCOUNT,)
    assert fee.payee_account != OUR_ACCOUNT
    assert reading.warnings == ""


@pytest.mark.parametrize("end", ["КонецФайла", "ДатаПоступило"])
def test_a_cut_statement_is_refused(end):
    assert "cut short" in read(STATEMENT.partition(end)[0]).refusal


def test_a_bad_document_spoils_only_itself():
    reading = read(STATEMENT.replace("90.00", "ninety"))
    assert (reading.problem.line, reading.problem.column, len(reading.rows)) == (16, "amount", 1)


def test_the_real_statement_in_both_encodings(samples):
    one, other = (read_paths(path) for path in sorted((samples / "bank").glob("*.txt")))
    assert one.cells == other.cells and len(one.rows) == 13
    incoming = [row.amount for row in one.rows if row.payee_account in row.statement_accounts]
    assert incoming == [6000, 14000, 20000]


def test_the_banks_real_answers(samples):
    reading = read_paths(*sorted((samples / "rates").glob("*.xml")))
    dollars = {str(row.day): str(row.rate) for row in reading.rows if row.currency == "USD"}
    assert len(dollars) == 1 + 1 + 3 and dollars["2026-03-03"] == "77.1734"
    assert "Error in parameters" in reading.refusal


def figures(content):
    data = content.encode() if isinstance(content, str) else content
    return read_figures(Upload("theirs.csv", data), ReadOptions(UTC))


@pytest.mark.parametrize(
    "month", ["2019-03", "03.2019", "3/2019", "201903", "Март 2019", "Mar-19", "31.03.2019"]
)
def test_figures_in_a_russian_spreadsheets_spelling(month):
    (row,) = figures(f"Акт\nМесяц;Клиент;Сумма\n{month};acme;2 472,22 ₽\n".encode("utf-16"))
    assert (row.month, row.account, row.currency) == ("2019-03", "acme", "RUB")
    assert (row.amount, row.line) == (Decimal("2472.22"), 3)


def test_figures_in_a_workbook():
    rows = [["month", "device", "amount"], [date(2019, 3, 1), int(IMEI), 21 + 17.19]]
    (row,) = figures(workbook(A=rows))
    assert (row.month, row.device, row.amount) == ("2019-03", IMEI, Decimal("38.19"))


def test_all_bad_figures_are_told_at_once():
    with pytest.raises(Refused) as refused:
        figures("month;account;amount;currency\n2019-13;a;1;\n2019-03;;1;\n2019-03;a;$1;RUB\n")
    places = [(problem.line, problem.column) for problem in refused.value.problems]
    assert places == [(2, "month"), (3, "account"), (4, "amount")]


def test_what_is_not_read_of_the_figures_is_told():
    text = "account,device,month,amount,vat\nTotal,,2019-03,1.20,0.20\nTotal,,,1.20,0.20\n"
    warnings = []
    (row,) = read_figures(Upload("theirs.csv", text.encode()), ReadOptions(UTC), warnings.append)
    assert row.account == "Total"
    assert warnings == [
        "theirs.csv:3: a row of totals is not read.",
        "theirs.csv: the column 'vat' is unknown, and is not read.",
    ]


def test_a_cut_sim_number_among_the_figures_is_refused():
    with pytest.raises(Refused, match="cut to 15 digits"):
        figures("month,device,amount\n2019-03,8987099000012340000,1\n")


def test_no_figures_at_all_is_not_agreement():
    with pytest.raises(Refused, match="no figures"):
        figures("month,account,amount\n")
