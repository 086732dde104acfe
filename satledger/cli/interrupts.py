"""Ctrl-C ends a command as `KeyboardInterrupt`, wherever it strikes."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.02


@contextmanager
def interruptible() -> Iterator[None]:
    with _lost_ones_repeated(), _disguised_ones_unmasked():
        yield


@contextmanager
def _lost_ones_repeated() -> Iterator[None]:
    """Inside a destructor or one of pydantic's type checks, Python only prints an exception."""
    usual, timers = sys.unraisablehook, list[threading.Timer]()

    def hook(lost: Any) -> None:
        if issubclass(lost.exc_type, KeyboardInterrupt):
            # Later, since one raised in here would be lost again.
            timers.append(threading.Timer(_RETRY_SECONDS, os.kill, (os.getpid(), signal.SIGINT)))
            timers[-1].start()
        else:
            usual(lost)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual
        for timer in timers:
            timer.cancel()


@contextmanager
def _disguised_ones_unmasked() -> Iterator[None]:
    """A library may wrap it in an error of its own, which would read as a fault."""
    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    has_struck = False

    def strike(*_: object) -> None:
        nonlocal has_struck
        has_struck = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, strike)
    try:
        yield
    except Exception:
        if has_struck:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
