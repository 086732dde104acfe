"""Every kind of event. Importing a module registers its kinds for `decode`."""

from ledger.events import device, office, payment
from ledger.events.base import Event, decode

__all__ = ["Event", "decode", "device", "office", "payment"]
