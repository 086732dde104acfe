from datetime import date

import pytest
from holidays.countries.russia import RussiaStaticHolidays

from tariffs.calendar import calendar_is_known, first_working_day_from, notice_deadline


@pytest.mark.parametrize(
    ("month", "day"),
    [
        ("2019-01", 29),  # Tuesday to Thursday end the month
        ("2019-03", 27),  # it ends on a Sunday
        ("2019-04", 26),  # Friday, then Monday and Tuesday
        ("2024-02", 27),  # the leap day is a Thursday
        ("2018-04", 26),  # Saturday the 28th was worked, Monday the 30th was not
        ("2018-12", 27),  # Saturday the 29th was worked, Monday the 31st was not
        ("2024-04", 25),  # Saturday the 27th was worked, the 29th and 30th were not
        ("2025-12", 26),  # Wednesday the 31st was a moved holiday
    ],
)
def test_three_days_notice_ends_on_the_third_last_working_day(month, day):
    assert notice_deadline(month, 3) == date.fromisoformat(f"{month}-{day}")


def test_without_notice_the_whole_month_is_in_time():
    assert notice_deadline("2019-03", 0) == date(2019, 3, 31)
    assert notice_deadline("2019-03", 1) == date(2019, 3, 29)


@pytest.mark.parametrize(
    ("day", "working"),
    [
        ("2019-06-28", "2019-06-28"),
        ("2019-06-29", "2019-07-01"),
        ("2018-12-29", "2018-12-29"),  # a working Saturday
        ("2018-12-30", "2019-01-09"),  # across the New Year holidays
        ("2019-05-01", "2019-05-06"),  # the 2nd and 3rd were moved from January
    ],
)
def test_the_first_working_day_is_the_day_itself_or_the_next_one(day, working):
    assert first_working_day_from(date.fromisoformat(day)).isoformat() == working


def test_a_year_is_known_as_far_as_the_library_has_its_decree(monkeypatch):
    assert calendar_is_known(2026)
    assert not calendar_is_known(2090)
    assert not calendar_is_known(1990)
    monkeypatch.setitem(RussiaStaticHolidays.special_public_holidays, 2090, ())
    assert calendar_is_known.__wrapped__(2090)


def test_an_unknown_year_still_has_weekends_and_fixed_holidays():
    assert first_working_day_from(date(2090, 1, 1)) == date(2090, 1, 9)
