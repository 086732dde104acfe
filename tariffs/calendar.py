"""Working days by the Russian production calendar, with moved holidays and working Saturdays."""

from datetime import date, timedelta
from functools import cache

from tariffs.months import last_day

ONE_DAY = timedelta(days=1)


def is_working_day(day: date) -> bool:
    return day in _working_days(day.year)


def first_working_day_from(day: date) -> date:
    """The day itself if it is a working day, or else the next one that is."""
    while not is_working_day(day):
        day += ONE_DAY
    return day


def notice_deadline(month: str, working_days: int) -> date:
    """The n-th last working day of a month; with no notice, its last day."""
    day = last_day(month) + ONE_DAY
    if working_days == 0:
        return day - ONE_DAY
    while working_days > 0:
        day -= ONE_DAY
        working_days -= is_working_day(day)
    return day


@cache
def calendar_is_known(year: int) -> bool:
    """Whether the year's moved holidays are known: they are decreed one year at a time."""
    from holidays.countries.russia import Russia, RussiaStaticHolidays

    return Russia.start_year <= year <= max(RussiaStaticHolidays.special_public_holidays)


@cache
def _working_days(year: int) -> frozenset[date]:
    from holidays.countries.russia import Russia

    # A Saturday may be worked in exchange for a day off in the following January.
    russia = Russia(years=(year, year + 1))  # type: ignore[no-untyped-call]
    ordinals = range(date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1)
    return frozenset(filter(russia.is_working_day, map(date.fromordinal, ordinals)))
