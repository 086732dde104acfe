"""What the checks found, and what was written for an auditor."""

from typing import Any

from satledger.cli.screen import Screen


def verified(screen: Screen, result: Any) -> None:
    screen.facts(dict(result))


pack_verified = checkpoint = packed = exported = restored = verified
