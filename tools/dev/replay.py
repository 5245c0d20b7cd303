"""Shows whether a change has altered any setpoint. `make replay BASE=...` runs this.

An older build records every shipped scenario, and today's build replays the recordings.
Usage: python3 -m tools.dev.replay COMMIT_OR_BINARY TODAYS_BINARY WORK_FOLDER"""
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = ROOT / "config/examples/scenarios"
SHORTENED = {"soak": "8h", "soak-awkward": "4h"}  # a whole soak is a month
EXIT_BAD_INPUT = 2


def build_commit(name: str, work: Path) -> Path:
    """Each commit is built once, in a folder of its own."""
    lookup = ["git", "rev-parse", "--verify", "--quiet", f"{name}^{{commit}}"]
    commit = subprocess.run(lookup, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    if not commit:
        sys.exit(f"'{name}' is neither a program nor a commit")

    folder = work / commit
    binary = folder / "build/rhems"
    if binary.exists():
        return binary

    print(f"Building {commit[:12]}", flush=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)

    # The variables of the calling make, such as BUILD, are not meant for this one.
    environment = {key: value for key, value in os.environ.items() if key not in ("MAKEFLAGS", "BUILD")}
    subprocess.run(["make", "-C", folder], env=environment, stdout=subprocess.DEVNULL, check=True)
    return binary


def compare(scenario: Path, base: Path, today: Path, recording: Path) -> tuple[bool, str]:
    """Returns whether the replay agrees with the recording, and a line that says so."""
    record = [str(base), "hil", str(scenario), "--record", str(recording)]
    if scenario.stem in SHORTENED:
        record += ["--for", SHORTENED[scenario.stem]]

    # A scenario whose expectations fail has still been recorded.
    recorded = subprocess.run(record, capture_output=True, text=True)
    if not 0 <= recorded.returncode < EXIT_BAD_INPUT:
        return False, f"the base cannot record it: {recorded.stderr.strip()}"

    site = scenario.parent / yaml.safe_load(scenario.read_text())["site"]
    replay = [str(today), "replay", str(site), "--recording", str(recording), "--json"]
    replayed = subprocess.run(replay, capture_output=True, text=True)
    if not 0 <= replayed.returncode < EXIT_BAD_INPUT:
        return False, f"today's build cannot replay it: {replayed.stdout.strip()} {replayed.stderr.strip()}"

    counts = json.loads(replayed.stdout)
    summary = f"{counts['periods']:5} periods, {counts['plans']:3} plans"
    if counts["differences"]:
        return False, f"{summary}, {counts['differences']} setpoints DIFFER. {replayed.stderr.strip()}"

    return True, f"{summary}, no difference"


def main(base_name: str, today: Path, work: Path) -> int:
    work.mkdir(parents=True, exist_ok=True)
    base = Path(base_name).resolve()
    if not base.is_file():
        base = build_commit(base_name, work)

    failures = 0
    scenarios = sorted(SCENARIOS.glob("*.yaml"))
    for scenario in scenarios:
        agrees, outcome = compare(scenario, base, today, work / f"{scenario.stem}.jsonl")
        print(f"{scenario.stem:16}{outcome}", flush=True)
        if not agrees:
            failures += 1

    print(f"{len(scenarios) - failures} of {len(scenarios)} scenarios replay alike. The recordings are in {work}.")
    return 1 if failures else 0


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve()))
