"""One account of 5,000 devices in each format: `python -m benchmarks.printing`."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from satledger import Books

DEVICES, SESSIONS = 5_000, 19


def invoice_a_fleet(db: Path) -> None:
    rows = []
    for index in range(DEVICES):
        device = {"device": str(300234010000000 + index * 10)}
        plan = {"account": "fleet", "plan": ("SBD-10", "SBD-12", "SBD-0")[index % 3]}
        since = "2019-01-10" if index % 5 else "2019-03-10"
        rows.append(device | plan | {"at": since, "event": "activate"})
        rows.append(device | {"at": "2019-03-15T11:00", "event": "mailbox-check"})
        for day in range(11, 11 + SESSIONS):
            session = {"event": "session", "service": "data", "quantity": str(index % 2000 + day)}
            rows.append(device | session | {"at": f"2019-03-{day}T10:00"})
    with Books.create(db) as books:
        books.account_set("fleet", pays_in="USD")
        books.import_rows(rows)
        print(f"{len(books.close('2019-03').documents[0].lines):,} lines")


def main() -> None:
    with TemporaryDirectory() as folder:
        db = Path(folder) / "fleet.db"
        # In a process of its own, or each later child would begin with this one's memory.
        subprocess.run([sys.executable, "-m", "benchmarks.printing", db], check=True)
        for format in ("text", "html", "pdf", "csv", "xlsx"):
            file = Path(folder) / f"invoice.{format}"
            show = ["show", "INV-000001", "--db", str(db), "--format", format, "-o", str(file)]
            command = [sys.executable, "-m", "satledger", *show]
            _, _, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            seconds, size = used.ru_utime + used.ru_stime, file.stat().st_size / 1e6
            print(f"{format:5}{seconds:5.1f} s CPU {used.ru_maxrss // 1024:5} MiB {size:5.1f} MB")


if __name__ == "__main__":
    invoice_a_fleet(Path(sys.argv[1])) if sys.argv[1:] else main()
