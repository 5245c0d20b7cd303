"""A database that release 1.0.0 wrote opens with everything in it. README.md tells what happened in that run."""
import json
import os
import signal

import pytest

from tests.release import frozen
from tests.release.observe import PREFIX

SAVED_QUARTERS = ["2026-03-09T02:00:00Z", "2026-03-09T02:15:00Z", "2026-03-09T02:30:00Z", "2026-03-09T02:45:00Z"]
SAVED_COST = 57.61
SAVED_CO2_KG = 138.1
SAVED_PEAK_KW = 300


@pytest.fixture
def state_dir(tmp_path):
    return frozen.decompress(frozen.DATABASE, tmp_path / "state/rhems.db").parent


@pytest.fixture
def topics(broker):
    return broker.subscribe(PREFIX + "#")


@pytest.fixture
def start_daemon(rhems, broker, topics, inputs, state_dir, tmp_path):
    """Starts today's daemon five minutes after the release stopped. The load is lower, and sets no new peak."""
    site = tmp_path / "site.yaml"
    site.write_text((inputs / "database-site.yaml").read_text().replace("power: 300", "power: 120"))
    simulator = rhems.start_rig(site, "--start", "2026-03-09T03:05Z", "--speed", 20)
    arguments = ["--rig", simulator.rig_path, "--mqtt", broker.url, "--state-dir", state_dir]
    return lambda **options: rhems.start("run", site, *arguments, **options)


@pytest.fixture
def daemon(start_daemon):
    return start_daemon()


def test_the_history_is_exported(rhems, inputs, state_dir):
    result = rhems.run("export", inputs / "database-site.yaml", "--state-dir", state_dir)

    assert result.stdout.splitlines() == ["time,loads.site", *(f"{start},300" for start in SAVED_QUARTERS)]


def test_the_history_is_still_there_after_the_daemon_has_used_the_file(rhems, daemon, topics, inputs, state_dir):
    topics.wait_for_json(PREFIX + "state", lambda state: state["loop"]["saved"])
    assert daemon.stop() == 0
    assert "alarm store" not in daemon.stderr

    rows = rhems.run("export", inputs / "database-site.yaml", "--state-dir", state_dir).stdout.splitlines()
    assert rows[1:5] == [f"{start},300" for start in SAVED_QUARTERS]


def test_the_record_and_the_events_of_a_file_that_has_neither_are_read_without_a_change(rhems, inputs, state_dir):
    export = ["export", inputs / "database-site.yaml", "--state-dir", state_dir]
    before = (state_dir / "rhems.db").read_bytes()

    rows = rhems.run(*export, "--all").stdout.splitlines()
    assert rows == ["time,loads.site measured [kW]", *(f"{start},300" for start in SAVED_QUARTERS)]

    events = rhems.run(*export, "--events")
    assert (events.returncode, len(events.stdout.splitlines())) == (0, 1)
    assert (state_dir / "rhems.db").read_bytes() == before


KILL_AT_WRITE = """#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t at)
{
    static int count;
    if (size == 4096 && ++count == atoi(getenv("FATAL_PAGE")))
        raise(SIGKILL);
    return syscall(SYS_pwrite64, file, bytes, size, at);
}
"""


def test_a_kill_at_any_page_of_the_migration_loses_nothing(rhems, processes, inputs, tmp_path):
    (tmp_path / "kill.c").write_text(KILL_AT_WRITE)
    assert processes.run("cc", "-shared", "-fPIC", "-o", "kill.so", "kill.c", cwd=tmp_path).returncode == 0
    preload = {**os.environ, "LD_PRELOAD": str(tmp_path / "kill.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}

    site = inputs / "database-site.yaml"
    scenario = tmp_path / "scenario.yaml"
    scenario.write_text(json.dumps({"site": str(site), "start": "2026-03-09T03:05Z", "for": "20s"}))

    # The migration writes five pages. The sixth is the first after it.
    for page in range(1, 7):
        state = ["--state-dir", frozen.decompress(frozen.DATABASE, tmp_path / f"state-{page}/rhems.db").parent]
        killed = rhems.run("hil", scenario, *state, env={**preload, "FATAL_PAGE": str(page)})
        assert killed.returncode == -signal.SIGKILL

        assert "alarm store" not in rhems.run("hil", scenario, *state, "--verbose").stderr
        assert rhems.run("export", site, *state).stdout.splitlines()[1:] == [f"{at},300" for at in SAVED_QUARTERS]
        assert ",started," in rhems.run("export", site, *state, "--events").stdout


def test_the_billed_peak_and_the_totals_go_on(daemon, topics):
    state = json.loads(topics.wait_for_first(PREFIX + "state"))

    assert state["networks"]["grid"]["peak"] == SAVED_PEAK_KW

    # The first state may come a few periods after the start. Each adds 0.07 to the cost, and 0.17 kg.
    for total in (state["totals"]["today"], state["totals"]["month"]):
        assert SAVED_COST <= total["cost"] < SAVED_COST + 1
        assert SAVED_CO2_KG <= total["co2_kg"] < SAVED_CO2_KG + 2.5


def test_the_commands_stay_in_force_and_their_ids_stay_used(daemon, topics, broker):
    commands = topics.wait_for_json(PREFIX + "state")["commands"]

    assert [(item["id"], item["kind"], item["asset"], item["value"], item["until"]) for item in commands] == [
        ("cap", "import_cap", "grid", 900, "2026-03-10T00:00:00Z"),
        ("repair", "machine_off", "spare", None, "2026-03-09T20:00:00Z"),
    ]

    broker.publish(PREFIX + "command", json.dumps({"id": "stop", "expires": "2026-03-10", "command": "replan"}))
    assert "repeat" in topics.wait_for_json(PREFIX + "command/result")["reason"]


def test_the_engine_waits_out_its_min_down(daemon, topics):
    """It stopped at 02:15:20, and must stay off for four hours."""
    plan = topics.wait_for_json(PREFIX + "plan")

    starts = [step["start"] for step in plan["steps"]]
    first_on = plan["units"]["engine"][0]["on"].index(1)
    assert starts[first_on - 1] < "2026-03-09T06:15:20Z" <= starts[first_on]


def test_the_saved_plan_is_followed_when_the_solver_cannot_start(start_daemon, topics, processes, tmp_path):
    (tmp_path / "no_fork.c").write_text("int fork(void) { return -1; }\n")
    assert processes.run("cc", "-shared", "-fPIC", "-o", "no_fork.so", "no_fork.c", cwd=tmp_path).returncode == 0
    preload = {"LD_PRELOAD": str(tmp_path / "no_fork.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}

    start_daemon(env={**os.environ, **preload})

    assert "cannot be started" in topics.wait_for_json(PREFIX + "solver")["failure"]
    state = topics.wait_for_json(PREFIX + "state", lambda state: state["mode"] != "starting")
    assert state["mode"] == "normal"
    assert state["units"]["engine"][0]["reason"].startswith("off: ")


def test_the_day_s_records_are_published_and_the_outbox_is_sent(daemon, topics):
    history = json.loads(topics.wait_for_first(PREFIX + "history"))
    assert [record["start"] for record in history] == SAVED_QUARTERS
    assert [record["cost"] for record in history] == [12.4444, 15, 15, 15]

    topics.wait_for_json(PREFIX + "interval", lambda record: record["start"] == SAVED_QUARTERS[-1])
    intervals = [json.loads(payload) for payload in topics.payloads(PREFIX + "interval")]
    events = [json.loads(payload) for payload in topics.payloads(PREFIX + "event")]
    assert intervals[:3] == history[1:]
    assert [event["time"] for event in events[:2]] == ["2026-03-09T02:24:40Z", "2026-03-09T02:30:00Z"]
