"""A recording that release 1.0.0 wrote still replays. 1.0.0/recorded.yaml is what happened in it."""
import pytest

from tests.release import frozen

RECORDED_PERIODS = 120
RECORDED_PLANS = 8


@pytest.fixture
def replay(rhems, inputs, tmp_path):
    recording = frozen.decompress(frozen.RECORDING, tmp_path / "recording.jsonl")
    return rhems.run("replay", inputs / "lab.yaml", "--recording", recording, "--json")


def test_it_replays_to_its_end_with_every_period_and_plan(replay):
    counts = replay.json()

    assert counts["periods"] == RECORDED_PERIODS
    assert counts["plans"] == RECORDED_PLANS
