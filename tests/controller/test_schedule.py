"""The `schedule` topic, and the reasons in the state."""
import json

from tests.support.rhems import ROOT

PREFIX = "rhems/example-campus/"


def test_the_schedule_follows_the_commands_and_names_the_machine_that_is_switched(rhems, broker):
    site = ROOT / "config/examples/campus.yaml"
    topics = broker.subscribe(PREFIX + "+")
    rig = rhems.start_rig(site, "--start", "2026-03-09T08:00", "--speed", 5)
    rhems.start("run", site, "--rig", rig.rig_path, "--mqtt", broker.url)

    def send(name, **keys):
        broker.publish(PREFIX + "command", json.dumps({"id": name, "expires": "2026-03-10T00:00", **keys}))

    def wait_for_change(**wanted):
        topics.wait_for_json(PREFIX + "schedule", lambda s: any(wanted.items() <= c.items() for c in s["changes"]))

    # The first plan starts some of the equal machines. Those, and no others, are the ones that are ordered to run.
    def started_at_once(schedule):
        return {c["number"] for c in schedule["changes"] if c["time"] == schedule["time"] and c["unit"] == "chp"}

    def ordered_to_run(state):
        return {number for number, chp in enumerate(state["units"]["chp"], 1) if chp["run"]}

    first = topics.wait_for_json(PREFIX + "schedule", started_at_once)
    topics.wait_for_json(PREFIX + "state", lambda state: ordered_to_run(state) == started_at_once(first))

    def explains_itself(state):
        reasons = [machine["reason"] for machines in state["units"].values() for machine in machines]
        return {"running", "off"} <= {text.split(": ")[0] for text in reasons}

    topics.wait_for_json(PREFIX + "state", explains_itself)
    topics.wait_for_json(PREFIX + "state", lambda s: any(": " in tank["reason"] for tank in s["storages"].values()))

    send("outage", command="out_of_service", asset="chp 2", **{"from": "2026-03-09T18:00", "for": "1h"})
    wait_for_change(machine="chp 2", action="stop", time="2026-03-09T17:00:00Z",
                    reason="an operator has ordered it off")

    send("manual", command="mode", mode="manual")
    topics.wait_for_json(PREFIX + "schedule", lambda s: s["time"] > first["time"] and not s["changes"])
