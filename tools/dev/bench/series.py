"""Whether reading a data file takes time in proportion to its length."""
import datetime
import resource
import subprocess
from pathlib import Path

from tools.dev.bench.cases import RHEMS


def run(scratch: Path) -> None:
    path, clock = scratch / "minutes.csv", [f"{minute // 60:02}:{minute % 60:02}" for minute in range(1440)]
    for years in (1, 10):
        with open(path, "w") as file:
            file.write("time,load\n")
            for day in range(365 * years):
                date = datetime.date(2015, 1, 1) + datetime.timedelta(days=day)
                file.write(f"{date}T" + f"Z,{day}.5\n{date}T".join(clock) + "Z,1.5\n")
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([RHEMS, "series", path], stdout=subprocess.DEVNULL, check=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        print(f"{years} x 365 days of minutes, read and printed: {seconds:.2f} s of processor")
