"""What a new user does first: `rhems init` with each starter, and the tutorial as it is written."""
import json
import os
import re
import signal

import pytest
import yaml

from tests.support import manual
from tests.support.examples import EXAMPLES, replaced
from tests.support.processes import free_port, wait_until
from tests.support.rhems import ROOT

STARTERS = {path.stem: path for path in (EXAMPLES / "starters").iterdir()}
STARTERS["building"] = EXAMPLES / "starter.yaml"


def test_plain_init_writes_the_building_and_overwrites_nothing(rhems, tmp_path):
    site = tmp_path / "site.yaml"
    assert rhems.run("init", cwd=tmp_path).returncode == 0
    assert site.read_text() == STARTERS["building"].read_text()

    site.write_text("mine")
    assert rhems.run("init", site, "--starter", "us-plant").returncode == 2
    assert site.read_text() == "mine"


def test_an_unknown_starter_is_refused_with_the_names_of_all(rhems, tmp_path):
    result = rhems.run("init", "--starter", "hospital", cwd=tmp_path)

    assert result.returncode == 2
    assert all(name in result.stderr for name in STARTERS)
    assert not (tmp_path / "site.yaml").exists()


@pytest.mark.parametrize("name", sorted(STARTERS))
def test_each_starter_checks_plans_and_is_controlled_with_no_other_file(rhems, tmp_path, name):
    site = tmp_path / "site.yaml"
    assert rhems.run("init", site, "--starter", name).returncode == 0
    assert site.read_text() == STARTERS[name].read_text()

    check = rhems.run("check", site, "--json").json()
    assert check["runnable"] and check["warnings"] == []

    plan = rhems.run("plan", site, "--at", "2026-07-14T06:00", "--work-limit", 0.02, "--json")
    assert plan.stderr == "" and not plan.json()["gave_way"]
    assert all(max(load["unserved"]) == 0 for load in plan.json()["loads"].values())

    span = ["--from", "2026-07-14T09:00", "--to", "2026-07-14T11:00", "--replan", "2h"]
    backtest = rhems.run("backtest", site, *span, "--json", timeout_s=120).json()
    assert backtest["violations"] == 0 and backtest["failed_plans"] == 0


class Reader:
    """Follows the tutorial. Only the ports differ from a user's, because tests run side by side."""

    def __init__(self, rhems, processes, broker, folder):
        self.processes = processes
        self.broker = broker
        self.folder = folder
        self.typed = []
        self.terminals = []
        path = f"{rhems.path.parent}:{ROOT}/tools/demo:{os.environ['PATH']}"
        self.environment = {**os.environ, "PATH": path, "RHEMS": str(rhems.path)}

    def start(self, line):
        return self.processes.start(
            "bash", "-o", "pipefail", "-c", line, cwd=self.folder, env=self.environment,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, line):
        process = self.start(line)
        assert process.wait(120) == 0, f"{line}\n{process.stdout}{process.stderr}"
        return process

    def move_to_free_ports(self):
        site = self.folder / "site.yaml"
        text = replaced(site.read_text(), "mqtt://127.0.0.1:1883", self.broker.url)
        site.write_text(re.sub(r"(?<=tcp://127\.0\.0\.1:)\d+", lambda _: str(free_port()), text))

    def watch_demo(self, line):
        """A whole day would take two minutes."""
        demo = self.start(f"exec {line}")
        row = re.compile(r"^\d\d-\d\d \d\d:\d\d ", re.MULTILINE)
        demo.wait_for(lambda: len(row.findall(demo.stdout)) > 2, "three rows")
        assert demo.stop(signal.SIGINT) == 130

    def open_terminal(self, line):
        process = self.start(f"exec {line}")
        self.terminals.append(process)
        return process

    def status(self, line):
        """Its exit status is not 0 until the controller has started."""
        process = self.start(line)
        process.wait()
        return process.stdout

    def type(self, line):
        self.typed.append(line)

        if line.startswith("mkdir"):
            self.folder = self.folder / self.run(f"{line} && pwd").stdout.strip()
        elif line.startswith("rhems init"):
            self.run(line)
            self.move_to_free_ports()
        elif line.startswith("rhems check"):
            assert json.loads(self.run(f"{line} --json").stdout)["warnings"] == []
            self.run(line)
        elif line.startswith("rhems-demo"):
            self.watch_demo(line)
        elif line.startswith("rhems sim"):
            simulator = self.open_terminal(line)
            simulator.wait_for(lambda: "Simulating" in simulator.stderr, "the simulator to listen")
        elif line.startswith("rhems run"):
            self.open_terminal(line)
        elif line.startswith("rhems status"):
            wait_until(lambda: "town-hall is in shadow mode" in self.status(line), "the controller's status")
        else:
            self.run(line)

    def edit_site(self, block):
        site = self.folder / "site.yaml"
        changed = manual.merged(yaml.safe_load(site.read_text()), yaml.safe_load(block))
        site.write_text(yaml.safe_dump(changed, sort_keys=False))


def test_the_tutorial_runs_as_written(rhems, processes, broker, tmp_path):
    reader = Reader(rhems, processes, broker, tmp_path)

    for language, block in re.findall(r"```(\w*)\n(.*?)```", manual.page_text("first-site"), re.DOTALL):
        if language == "yaml":
            reader.edit_site(block)
        elif language == "csv":
            (reader.folder / "loads.csv").write_text(block)
        else:
            for line in block.splitlines():
                reader.type(line.split("#")[0].strip())

    assert "rhems probe site.yaml" in reader.typed
    assert [terminal.stop(signal.SIGINT) for terminal in reader.terminals] == [0, 0]
