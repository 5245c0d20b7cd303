"""Runs the benchmarks named on the command line, or all of them."""
import importlib
import sys
import tempfile
from pathlib import Path

NAMES = [
    "daemon", "solvers", "scaling", "design", "forecasts", "backtests", "field", "series", "soak", "sweep", "loop",
    "trials", "bacnet", "reports", "fit", "record",
]


def main() -> int:
    unknown = set(sys.argv[1:]) - set(NAMES)
    if unknown:
        print(f"unknown benchmark {' '.join(sorted(unknown))}; there are: {' '.join(NAMES)}", file=sys.stderr)
        return 2
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        with tempfile.TemporaryDirectory(prefix="rhems-bench-") as scratch:
            importlib.import_module(f"tools.dev.bench.{name}").run(Path(scratch))
    return 0


sys.exit(main())
