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


def parent_of(pid: int) -> int:
    """0 if the process has gone."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        # The name before these fields is in brackets, and may have spaces.
        _state, parent, *_ = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return int(parent)
    return 0


def children_peak_mb(pid: int) -> float:
    """Of the largest child. Only later process ids are read, because this is called many times a second."""
    later_pids = [int(name) for name in os.listdir("/proc") if name.isdigit() and int(name) > pid]
    children = [other for other in later_pids if parent_of(other) == pid]
    return max(map(peak_mb, children), default=0)


def cpu_seconds(pid: int) -> float:
    """Of the threads alive now, to the nanosecond."""
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    nanoseconds = sum(int(thread.read_text().split()[0]) for thread in threads)
    return nanoseconds / 1e9
