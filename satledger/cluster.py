"""Sending work to a Dask cluster."""

from collections.abc import Callable, Iterator
from typing import Any


def map_on_cluster(address: str, work: Callable[[Any], Any], calls: list[Any]) -> Iterator[Any]:
    from distributed import Client

    with Client(address, set_as_default=False) as client:  # type: ignore[no-untyped-call]
        for future in client.map(work, calls, pure=False):
            yield future.result()
