"""A month of random faults on perfect and on awkward plant, and 200 kills."""
import json
import subprocess
from pathlib import Path

from tools.dev.bench.cases import RHEMS, ROOT
from tools.dev.bench.kills import kill_repeatedly

KILLS = 200


def soak(name: str) -> None:
    command = [RHEMS, "hil", str(ROOT / f"config/examples/scenarios/{name}.yaml"), "--json"]
    verdict = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)

    failed = [f"{check['name']}: {check['detail']}" for check in verdict["checks"] if not check["passed"]]
    print(
        f"{name}: 30 days, {verdict['periods']} periods, {verdict['happenings']} faults begun or ended: "
        f"{'; '.join(failed) or 'passed'}; "
        f"{verdict['memory_mb']['early']} MB resident after a quarter of it, "
        f"{verdict['memory_mb']['final']} MB at the end"
    )


def run(scratch: Path) -> None:
    faults = kill_repeatedly(RHEMS, scratch, KILLS)
    print(f"{KILLS} SIGKILLs: {'; '.join(faults) or 'no committed state lost, no rule broken'}", flush=True)

    soak("soak")
    soak("soak-awkward")
