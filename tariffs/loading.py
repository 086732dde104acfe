"""From the text of a tariff file to an edition."""

import tomllib
from decimal import Decimal
from functools import lru_cache
from importlib.resources import files
from typing import Any

from pydantic import ValidationError

from tariffs.model import Edition
from tariffs.problems import Problem, Refused

SHIPPED = ("iridium-sbd", "inmarsat-sbb", "iridium-openport", "gonets")


def shipped_texts() -> list[str]:
    sheets = files("tariffs") / "sheets"
    return [(sheets / f"{name}.toml").read_text(encoding="utf-8") for name in SHIPPED]


@lru_cache(maxsize=256)
def parse_edition(text: str, file: str = "") -> Edition:
    try:
        return Edition.model_validate(_merged(tomllib.loads(text, parse_float=Decimal)))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise Refused(Problem(message=str(error), file=file or None)) from None


def check_edition(text: str, file: str = "") -> Edition:
    return parse_edition(text, file)


def _merged(document: dict[str, Any]) -> dict[str, Any]:
    shared = document.pop("every_plan", {})
    for plan in document.get("plans", {}).values():
        for key, value in shared.items():
            plan[key] = (
                value | plan.get(key, {}) if isinstance(value, dict) else plan.get(key, value)
            )
    return document
