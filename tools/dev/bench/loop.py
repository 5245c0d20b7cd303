"""Settling time and overshoot against delay, beside a plain PI controller."""
import subprocess
from pathlib import Path

from tools.dev.bench.cases import RHEMS, ROOT


def run(_scratch: Path) -> None:
    subprocess.run([Path(RHEMS).parent / "dev/loop", ROOT / "tools/dev/loop/site.yaml"], check=True)
