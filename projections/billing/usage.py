"""From a tally of records to its line."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from projections.billing.allowances import Tally
from projections.billing.charges import Charge, shown
from projections.models import Line, LineTier
from tariffs.money import from_cents, to_cents
from tariffs.rating import Integers, exact_sum, paid_bands, record_cents

_NOTHING = Fraction(0)


def rounds_each_record(tally: Tally) -> bool:
    return tally.batches[0].holding.terms.edition.rules.rounding == "record"


def costs(tally: Tally) -> Integers:
    """Each record's cents, where the tariff rounds them one by one."""
    price, unit_size = tally.meter.price, tally.meter.service.unit_size
    if not isinstance(price, Decimal):
        raise TypeError("Tiers are refused on publishing where records are rounded one by one.")
    billed, cover = tally.billed(), tally.cover()
    cents = record_cents(np.where(cover.whole, 0, billed), price, unit_size)
    if cover.crossing is not None:
        excess = int(billed[cover.crossing]) - cover.part
        cents[cover.crossing] = to_cents(excess * Fraction(price) / unit_size)
    return cents


def usage_charge(tally: Tally) -> Charge:
    meter, stored = tally.meter, tally.batches[0].holding.stored
    unit_size = meter.service.unit_size
    used = Fraction(tally.used, unit_size)
    included = tally.allowance.included(tally) / unit_size if tally.allowance else _NOTHING
    bands = paid_bands(meter, used, included)
    exact = sum((band.quantity * Fraction(band.price) for band in bands), _NOTHING)
    cents = exact_sum(costs(tally)) if bands and rounds_each_record(tally) else to_cents(exact)
    price, tiers = None, None
    if isinstance(meter.price, Decimal):
        price = meter.price
    else:
        tiers = [
            LineTier(start=shown(b.start), end=b.end, quantity=shown(b.quantity), price=b.price)
            for b in bands
        ]
    line = Line(
        subject=tally.subject,
        charge=meter.charge,
        amount=from_cents(cents),
        tariff=stored.tariff,
        edition=stored.valid_from,
        item=meter.plan,
        service=meter.service_name or None,
        destination=meter.destination or None,
        quantity=shown(used - included),
        unit=meter.service.unit or None,
        price=price,
        used=shown(used),
        included=shown(included),
        records=tally.count,
        tiers=tiers,
    )
    return Charge(line, exact, cents, tally.pool.members, tally=tally, bands=bands)
