"""A line together with what made it. Bills show the line; `explain` shows the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ledger.events import Event
from projections.billing.allowances import Tally
from projections.billing.holdings import Holding
from projections.models import Line
from tariffs.money import figure
from tariffs.rating import Band


@dataclass(slots=True)
class Charge:
    line: Line
    exact: Fraction  # the amount before the line's rounding
    cents: int
    holdings: Sequence[Holding] = ()  # whose days and plan it rests on
    events: Sequence[Event] = ()  # any further events that it rests on
    tally: Tally | None = None
    bands: Sequence[Band] = ()
    factors: tuple[int, int] = (0, 0)  # of a penalty: months left, and most members


def shown(quantity: Fraction | int) -> Decimal:
    return Decimal(figure(quantity))
