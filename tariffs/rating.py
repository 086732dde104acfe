"""Arithmetic over many records at once, in integers that cannot overflow."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tariffs.terms import Meter

Integers = NDArray[Any]  # int64, or Python's own integers where that would be too small

_SAFE = 2**62


def widened(values: Integers, factor: int) -> Integers:
    """The values, in a type that can hold the largest of them times `factor`."""
    if factor < _SAFE and (not len(values) or int(values.max()) * factor < _SAFE):
        return values
    return values.astype(object)


def exact_sum(values: Integers) -> int:
    return int(widened(values, len(values)).sum())


def billed_quantities(meter: Meter, raw: Integers, continued: NDArray[np.bool_]) -> Integers:
    """Each record after its minimum and step, or as its number of message parts."""
    service = meter.service
    if service.measure == "messages":
        if service.part_size is None:
            return np.ones(len(raw), np.int64)
        parts: Integers = np.clip(-(-raw // service.part_size), 1, service.max_parts)
        return parts
    if service.minimum:
        raw = np.where(continued | (raw == 0), raw, np.maximum(raw, service.minimum))
    stepped: Integers = (raw + (meter.step - 1)) // meter.step * meter.step
    return stepped


def record_cents(quantities: Integers, price: Decimal, unit_size: int) -> Integers:
    """Each record's cost, rounded on its own, half away from zero."""
    numerator, denominator = (Fraction(price) * 100 / unit_size).as_integer_ratio()
    doubled = widened(quantities, 2 * numerator + denominator) * (2 * numerator)
    cents: Integers = (doubled + denominator) // (2 * denominator)
    return cents


class Band(NamedTuple):
    """The part of a month's volume that one price covers, in the service's units."""

    start: Fraction
    end: Decimal | None
    quantity: Fraction
    price: Decimal


def paid_bands(meter: Meter, used: Fraction, included: Fraction) -> list[Band]:
    """The first tier reaches down to what was included; the other bounds stay."""
    if used == included:
        return []
    if isinstance(meter.price, Decimal):
        return [Band(included, None, used - included, meter.price)]
    bands, start = [], included
    for tier in meter.price:
        end = used if tier.end is None else min(used, Fraction(tier.end))
        if end > start:
            bands.append(Band(start, tier.end, end - start, tier.price))
            start = end
    return bands
