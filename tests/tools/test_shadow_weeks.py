"""Two simulated weeks in shadow mode, beside local controls and a fouled chiller, and the same weeks in control."""
import yaml
from pytest import approx

from tests.support.rhems import ROOT

SITE = ROOT / "tests/tools/shadow-site.yaml"
TIMEOUT_S = 900

# None of this is in the site file that the controller and the report read.
IMPERFECTIONS = [
    {"machine": "chiller 2", "extra_consumption": 0.2},
    {"carrier": "electricity", "losses": 0.02},
    {"carrier": "cooling", "losses": 0.03},
    {"load": "buildings", "meter_gain_error": -0.01, "meter_noise": 0.005},
    {"network": "grid", "meter_noise": 0.002},
]


def start_weeks(rhems, folder, **keys):
    scenario = {"site": str(SITE), "start": "2025-07-07", "for": "14d", "period": "3min", "replan": "1h"}
    path = folder.with_suffix(".yaml")
    path.write_text(yaml.safe_dump({**scenario, "imperfections": IMPERFECTIONS, **keys}))
    return rhems.start_plain("hil", path, "--json", "--state-dir", folder)


def finished(process):
    assert process.wait(TIMEOUT_S) == 0, process.stderr + process.stdout
    return process.json()


def test_the_saving_that_shadow_mode_predicts_comes_true(rhems, tmp_path):
    in_control = start_weeks(rhems, tmp_path / "control")
    in_shadow = start_weeks(rhems, tmp_path / "shadow", shadow=True, local_controls=True)
    local_cost = finished(in_shadow)["audit"]["cost"]
    report = finished(rhems.start_plain("report", SITE, "--state-dir", tmp_path / "shadow", "--json"))
    achieved = local_cost - finished(in_control)["audit"]["cost"]

    assert report["cost"] == approx(local_cost, rel=0.005)
    assert achieved > 0.03 * local_cost
    assert (report["saving_kind"], report["saving"]) == ("predicted", approx(achieved, rel=0.1))

    assert [name for name, machine in report["machines"].items() if machine["off_curve"]] == ["chiller 2"]
    assert "chiller 2 used 20 % more electricity" in report["notes"][0]
    assert [(alarm["code"], alarm["subject"]) for alarm in report["alarms"]] == [("drift", "chiller 2")]
