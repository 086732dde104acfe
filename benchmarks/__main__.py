"""`python -m benchmarks [TABLE]...` prints the tables of docs/performance.md."""

import argparse
import compileall
import os
import platform
import tempfile
from pathlib import Path

from benchmarks.suite import Suite

USUAL = ("billing", "importing", "daily", "recalc", "answers", "pages", "printing")
ON_REQUEST = ("postgres", "scale")  # one needs a server's binaries, the other 12 GB of disk
PACKAGES = ("satledger", "projections", "ledger", "tariffs")
CHECKOUT = Path(__file__).resolve().parents[1]
BFRAME_SCRIPT = CHECKOUT.parent / "shared" / "peers" / "bframe_baseline.py"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of: {', '.join(USUAL + ON_REQUEST)}")
    parser.add_argument("--sessions", type=int, default=1_000_000)
    parser.add_argument("--bframe-script", type=Path, default=BFRAME_SCRIPT)
    options = parser.parse_args()
    if unknown := set(options.tables) - {*USUAL, *ON_REQUEST}:
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    print(f"{options.sessions:,} sessions; {os.cpu_count()} cores; {platform.python_version()}")
    for package in PACKAGES:  # as installing does, even where Python may write no bytecode
        compileall.compile_dir(CHECKOUT / package, quiet=1)
    script = options.bframe_script if options.bframe_script.exists() else None
    if script is None:
        print("bframe is left out: name its timing script with --bframe-script.")
    with tempfile.TemporaryDirectory(prefix="satledger-bench-") as folder:
        suite = Suite(Path(folder), options.sessions, script)
        for table in options.tables or USUAL:
            getattr(suite, table)()


main()
