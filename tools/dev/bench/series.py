"""Whether reading a data file takes time in proportion to its length."""
import datetime
import resource
import subprocess
from pathlib import Path

from tools.dev.bench.cases import RHEMS


def write_minutes(path: Path, days: int) -> None:
    clock_times = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(1440)]
    with open(path, "w") as file:
        file.write("time,load\n")
        for day in range(days):
            date = datetime.date(2015, 1, 1) + datetime.timedelta(days=day)
            file.writelines(f"{date}T{clock_time}Z,{day}.5\n" for clock_time in clock_times[:-1])
            file.write(f"{date}T{clock_times[-1]}Z,1.5\n")


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(scratch: Path) -> None:
    path = scratch / "minutes.csv"
    for years in (1, 10):
        write_minutes(path, 365 * years)

        before_s = children_cpu_seconds()
        subprocess.run([RHEMS, "series", path], stdout=subprocess.DEVNULL, check=True)
        seconds = children_cpu_seconds() - before_s
        print(f"{years} x 365 days of minutes, read and printed: {seconds:.2f} s of processor")
