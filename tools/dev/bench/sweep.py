"""Random awkward plants through the control core. PLANTS and FIRST_SEED choose which."""
import os
import subprocess
from pathlib import Path

from tools.dev.bench.cases import RHEMS

PROGRAM = Path(RHEMS).parent / "dev/sweep"


def run(scratch: Path) -> None:
    first_seed = os.environ.get("FIRST_SEED", "0")
    plant_count = os.environ.get("PLANTS", "500")

    status = subprocess.run([str(PROGRAM), str(scratch), first_seed, plant_count], check=False).returncode
    if status == 1:
        print(f"\nTo look into a seed: {PROGRAM} FOLDER SEED")
    elif status != 0:
        raise SystemExit("the sweep could not run")
