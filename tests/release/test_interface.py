"""The commands, options, JSON fields, topics and alarm codes of release 1.0.0 are all still there."""
import json
import time

import pytest

from tests.release import frozen, observe
from tests.support.processes import DEADLINE_S

RELEASED = frozen.interface()


@pytest.mark.parametrize("command", RELEASED["options"])
def test_each_command_lists_and_accepts_its_options(rhems, tmp_path, command):
    released = RELEASED["options"][command]
    listed = observe.options_in_help(rhems, command)
    assert command in observe.commands_in_help(rhems)
    assert released.keys() <= listed.keys()

    arguments = []
    for option, value_name in released.items():
        assert bool(listed[option]) == bool(value_name), option
        if option != "--help":
            arguments += [option, "1"] if value_name else [option]

    # The file does not exist, so nothing is run. The parser stops at the first option that it does not know.
    result = rhems.run(command, "absent.yaml", *arguments, "--never-released", cwd=tmp_path)
    assert result.returncode == 2
    assert "unknown option --never-released" in result.stderr.splitlines()[0]


def test_the_version_is_printed(rhems):
    assert rhems.run("--version").stdout.startswith("rhems 1.")


@pytest.mark.parametrize("name", RELEASED["json"])
def test_each_command_prints_its_json_fields(rhems, inputs, name):
    today = observe.command_fields(rhems, inputs, name)

    assert observe.missing_fields(RELEASED["json"][name], today) == {}


def test_the_simulator_and_the_probe_print_their_json_fields(rhems, inputs):
    today = observe.simulator_fields(rhems, inputs)

    for name, released in RELEASED["simulator_json"].items():
        assert observe.missing_fields(released, today[name]) == {}, name


def missing_by_topic(subscription):
    today = observe.topic_fields(subscription)
    missing = {}
    for topic, released in RELEASED["topics"].items():
        if fields := observe.missing_fields(released, today.get(topic, {})):
            missing[topic] = fields
    return missing


def test_each_topic_is_published_with_its_fields_and_retained_as_before(rhems, broker, inputs, tmp_path):
    subscription = observe.start_publishing(rhems, broker, inputs, tmp_path / "state")

    deadline = time.monotonic() + DEADLINE_S
    while missing_by_topic(subscription) and time.monotonic() < deadline:
        time.sleep(0.5)
    assert missing_by_topic(subscription) == {}

    retained = [topic for topic in observe.retained_topics(broker) if topic in RELEASED["topics"]]
    assert retained == RELEASED["retained"]


def test_each_operator_command_is_accepted(rhems, inputs):
    """The scenario fails if one of its commands is refused."""
    result = rhems.run("hil", inputs / "recorded.yaml", timeout_s=120)

    assert result.returncode == 0, result.stdout + result.stderr


def test_each_alarm_code_is_known(rhems, inputs, tmp_path):
    """A scenario that names an unknown code is refused, as the last one here shows."""
    codes = [*RELEASED["alarm_codes"], "never_released"]
    scenario = {
        "site": str(inputs / "lab.yaml"),
        "start": "2026-03-09T02:00",
        "for": "10s",
        "expect": [{"alarm": code} for code in codes],
    }
    (tmp_path / "scenario.yaml").write_text(json.dumps(scenario, indent=1))

    errors = rhems.run("hil", tmp_path / "scenario.yaml", "--json").json()["errors"]

    last_code_line = (tmp_path / "scenario.yaml").read_text().splitlines().index('   "alarm": "never_released"') + 1
    assert [error["line"] for error in errors] == [last_code_line]


@pytest.mark.parametrize(
    "today, missing",
    [
        ({"a": [{"b": 1.5, "new": 1}], "c": "now text"}, []),
        ({"a": [{"b": None}, {"b": 1.5}], "c": None}, []),
        ({"a": [{"b": "1.5"}], "c": None}, [".a[].b"]),
        ({"a": [{"b": None}], "c": None}, [".a[].b"]),
        ({"a": [{"b": 1.5}]}, [".c"]),
    ],
)
def test_the_comparison_allows_new_fields_and_finds_lost_or_changed_ones(today, missing):
    released = observe.fields_of({"a": [{"b": 0.5}], "c": None})

    assert list(observe.missing_fields(released, observe.fields_of(today))) == missing
