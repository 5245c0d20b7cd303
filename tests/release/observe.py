"""Reads a build's public interface from outside. capture.py uses it on the release, and the tests on today's build.

The fields of a JSON value are described as {path: type}, for example {".steps[].start": "string"}."""
import json
import re

PREFIX = "rhems/pinned/"
AT = "2026-03-09T08:00Z"
JSON_TYPES = {
    dict: "object",
    list: "list",
    str: "string",
    bool: "boolean",
    int: "integer",
    float: "number",
    type(None): "null",
}

SITE = "every-field.yaml"
SCORED_SPAN = ["--from", "2026-03-10", "--to", "2026-03-11"]
BACKTEST_SPAN = ["--from", "2026-03-09T06:00Z", "--to", "2026-03-09T08:30Z", "--period", "5min"]

# Each of these is run with --json, in the folder of the inputs.
JSON_COMMANDS = {
    "check": ["check", SITE],
    "check with an error": ["check", "gap.csv"],
    "plan": ["plan", SITE, "--at", AT, "--work-limit", 0.05],
    "forecast": ["forecast", SITE, "--at", AT],
    "forecast --score": ["forecast", "campus.yaml", "--score", *SCORED_SPAN],
    "backtest": ["backtest", SITE, *BACKTEST_SPAN],
    "design": ["design", "small-study.yaml", "--gap", 0],
    "design with a shortfall": ["design", "short-study.yaml"],
    "hil": ["hil", "scenarios/soak.yaml", "--for", "2min"],
}


def merge_fields(fields, more):
    """A field that is sometimes null takes the type of its other values."""
    for path, kind in more.items():
        if kind != "null" or path not in fields:
            fields[path] = kind


def fields_of(value, path=""):
    fields = {path or ".": JSON_TYPES[type(value)]}
    if isinstance(value, dict):
        for key, member in value.items():
            merge_fields(fields, fields_of(member, f"{path}.{key}"))
    if isinstance(value, list):
        for item in value:
            merge_fields(fields, fields_of(item, f"{path}[]"))
    return fields


def missing_fields(released, today):
    """The released fields that are absent or have another type. One that was always null may have any."""
    return {path: kind for path, kind in released.items() if path not in today or kind not in ("null", today[path])}


def commands_in_help(rhems):
    return re.findall(r"^  ([a-z]+)  ", rhems.run("--help").stdout, re.MULTILINE)


def options_in_help(rhems, command):
    """Maps each option to the name of its value, which is empty for a switch."""
    text = rhems.run(command, "--help").stdout
    return dict(re.findall(r"^  (--[a-z-]+) ?([A-Z]*)", text, re.MULTILINE))


def command_fields(rhems, inputs, name):
    result = rhems.run(*JSON_COMMANDS[name], "--json", cwd=inputs, timeout_s=120)
    return fields_of(result.json())


def simulator_fields(rhems, inputs):
    """The JSON of `probe` and `sim`, which need a running simulator."""
    simulator = rhems.start_rig(inputs / SITE, "--start", AT, "--speed", 600, "--json")
    plc_url, inverter_url = (f"tcp://127.0.0.1:{port}" for port in simulator.rig["ports"][:2])

    results = {
        "probe of a site": rhems.run("probe", inputs / SITE, "--rig", simulator.rig_path, "--json"),
        "probe of a SunSpec device": rhems.run("probe", inverter_url, "--json"),
        "probe of another device": rhems.run("probe", plc_url, "--json"),
    }

    # The audit begins at the controller's first write, and then finds the steam main over its limit.
    daemon = rhems.start("run", inputs / SITE, "--rig", simulator.rig_path)
    daemon.wait_for(lambda: "alarm shortage" in daemon.stderr, "the shortage of steam")
    daemon.stop()
    simulator.stop()
    results["sim"] = simulator

    return {name: fields_of(result.json()) for name, result in results.items()}


def payload_fields(payload):
    try:
        value = json.loads(payload)
    except json.JSONDecodeError:
        return {".": "text"}

    # A point is printed without a fraction whenever it has none.
    if isinstance(value, int):
        return {".": "number"}
    return fields_of(value)


def topic_fields(subscription):
    """The fields seen so far on each topic that the daemon publishes."""
    topics = {}
    for message in set(subscription.messages()):
        if message.topic != PREFIX + "command":
            merge_fields(topics.setdefault(message.topic, {}), payload_fields(message.payload))
    return topics


def start_publishing(rhems, broker, inputs, state_dir):
    """Starts a daemon that soon uses every topic. Returns a subscription to all of them."""
    subscription = broker.subscribe()
    simulator = rhems.start_rig(inputs / SITE, "--start", "2026-03-09T08:10Z", "--speed", 200)
    rhems.start("run", inputs / SITE, "--rig", simulator.rig_path, "--mqtt", broker.url, "--state-dir", state_dir)
    subscription.wait_for(PREFIX + "plan")

    command = {"id": "cap", "expires": "2026-03-10T00:00Z", "command": "cap_import", "asset": "grid", "power": 900}
    broker.publish(PREFIX + "command", json.dumps(command))
    return subscription


def retained_topics(broker):
    """The broker sends what it retains before the marker that is published here."""
    subscription = broker.subscribe()
    broker.publish("marker", "end")
    subscription.wait_for("marker")
    return sorted({message.topic for message in subscription.messages() if message.retained})
