"""A progress bar on stderr, for work that takes long enough to need one."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 0.3


class ProgressBar:
    """It shows only on a terminal, and leaves nothing behind."""

    def __init__(self) -> None:
        self._wanted = sys.stderr.isatty()
        self._began: float | None = None
        self._bars: Progress | None = None
        self._stages: dict[str, TaskID] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._began = self._began or time.monotonic()
        if not self._wanted or time.monotonic() - self._began < _QUIET_SECONDS:
            return
        bars = self._bars or self._start()
        if stage not in self._stages:
            self._stages[stage] = bars.add_task(stage)
        bars.update(self._stages[stage], completed=done, total=total or None)

    def stop(self) -> None:
        self._wanted = False
        if self._bars:
            self._bars.stop()

    def _start(self) -> "Progress":
        from rich import progress
        from rich.console import Console

        self._bars = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._bars.start()
        return self._bars
