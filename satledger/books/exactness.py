"""Keeping a caller's `decimal` settings out of the books."""

from collections.abc import Callable
from decimal import (
    ROUND_HALF_EVEN,
    Context,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from functools import wraps
from types import FunctionType
from typing import Any

# Rounding is done on integers; these digits only have to hold sums of amounts whole.
_OURS = Context(
    prec=100,
    rounding=ROUND_HALF_EVEN,
    Emin=-999_999,
    Emax=999_999,
    capitals=1,
    clamp=0,
    traps=[DivisionByZero, InvalidOperation, Overflow],
)


class Exact:
    """Each public method of a subclass computes in a decimal context of our own."""

    def __init_subclass__(cls) -> None:
        for name, member in list(vars(cls).items()):
            if name.startswith("_"):
                continue
            if isinstance(member, FunctionType):
                setattr(cls, name, _exactly(member))
            elif isinstance(member, classmethod | staticmethod):
                setattr(cls, name, type(member)(_exactly(member.__func__)))


def _exactly(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def in_our_context(*arguments: Any, **keywords: Any) -> Any:
        with localcontext(_OURS):
            return method(*arguments, **keywords)

    return in_our_context
