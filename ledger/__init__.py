"""What happened.

`events` are the facts, `store` keeps them in a hash-chained SQL log, `history` replays and judges
a device's lifecycle, and `application` is the `eventsourcing` application over it all.
"""

from ledger.aggregates import Device
from ledger.events import Event

__all__ = ["Device", "Event"]
