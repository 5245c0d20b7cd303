"""Reads a process's memory and processor time from /proc."""
import contextlib
import os
import re
from pathlib import Path


def peak_mb(pid: int) -> float:
    """The highest resident size so far, shared libraries included; 0 if the process has gone."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
        return int(found[1]) / 1024 if found else 0
    return 0


def stat_fields(pid: int) -> list[str]:
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return []


def children_peak_mb(pid: int) -> float:
    others = (int(name) for name in os.listdir("/proc") if name.isdigit() and int(name) > pid)
    return max((peak_mb(other) for other in others if stat_fields(other)[1:2] == [str(pid)]), default=0)


def cpu_seconds(pid: int) -> float:
    """Of the threads alive now, to the nanosecond."""
    return sum(int(stat.read_text().split()[0]) for stat in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
