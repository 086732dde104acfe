"""A real scheduler and workers, each a process that listens on loopback only."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from tests.postgres import HOST

_LOOPBACK = ["--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self._processes = []

    def __enter__(self):
        from distributed import Client

        file = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        try:
            wait_until(lambda: file.exists() and file.read_text().endswith("}"))
            self.address = json.loads(file.read_text())["address"]
            self.client = Client(self.address, set_as_default=False, timeout=60)
        except BaseException:
            self._kill_all()
            raise
        return self

    def __exit__(self, *exception):
        try:
            self.client.close()
        finally:
            self._kill_all()

    def _kill_all(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *arguments]
        with (self.folder / f"{role}-{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(
                command,
                stdout=log,
                stderr=log,
                cwd=Path(__file__).parents[2],  # so that work defined in a test can be imported
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)},
            )
        self._processes.append(process)
        return process

    def fill_to(self, count):
        """Start workers until there are so many; returns all of them."""
        living = [process for process in self._processes[1:] if process.poll() is None]
        options = ["--no-nanny", "--nthreads", "1", "--death-timeout", "60"]
        living += [self._start("worker", self.address, *options) for _ in range(len(living), count)]
        wait_until(lambda: len(self.client.nthreads()) == count)
        return living

    def logs(self):
        return "".join(log.read_text() for log in self.folder.glob("*.log"))
