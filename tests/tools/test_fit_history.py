"""`rhems fit` on what the controller has stored."""
import pytest
import yaml
from pytest import approx

from tests.support.machine_logs import START, Fitter, flow_at, steady_rows
from tests.support.made_record import Calculated, utc, write_record

CHILLER = {"produces": {"cooling": [200, 600, 1000]}, "consumes": {"electricity": [45, 100, 170]}}
ROWS = steady_rows(1, {"power": lambda load, outside, _: (30 + 0.15 * load) * (0.6 + 0.02 * outside)}, days=10)


@pytest.fixture
def fitter(rhems, tmp_path):
    return Fitter(rhems, tmp_path)


def record(fitter, change):
    """Stores ROWS. `change(day, values)` may alter each quarter hour's values."""

    def values_at(time):
        elapsed = time - utc(START.isoformat())
        row = ROWS[int(elapsed.total_seconds()) // 1800]
        values = {"running": 1, "output": row["output"], "flow.electricity": -row["power"]}
        change(elapsed.days, values)
        shadow = {"controller.shadow": 1} if values.pop("shadow", False) else {}
        machine = {f"machines.machine.{name}": value for name, value in values.items()}
        return {**machine, **shadow, "columns.outside": Calculated(row["outside"])}

    write_record(fitter.folder / "state", "2026-01-05", "2026-01-15", values_at)


def test_a_simulated_fouled_chiller_is_named_and_gets_its_own_curve(fitter, rhems, tmp_path):
    rows = steady_rows(1, {}, days=4, loads=(1.05, 1.9))
    loads = {"rooms": {"carrier": "cooling", "power": "output"}}
    networks = {"grid": {"carrier": "electricity", "buy": 0.1}}
    fitter.write({**CHILLER, "count": 2}, rows, loads=loads, networks=networks)
    scenario = {"site": "site.yaml", "start": "2026-01-05", "for": "2d", "period": "3min", "replan": "6h"}
    scenario["imperfections"] = [{"machine": "machine 2", "extra_consumption": 0.2}]
    (tmp_path / "days.yaml").write_text(yaml.safe_dump({**scenario, "shadow": True, "local_controls": True}))
    run = rhems.start_plain("hil", tmp_path / "days.yaml", "--state-dir", tmp_path / "state")
    assert run.wait(300) == 0, run.stderr + run.stdout

    assert any("machine 2 measures 2" in warning for warning in fitter.fit()["warnings"])
    assert not fitter.fit("--machine", 1)["better"]

    fouled = rhems.run("fit", fitter.path, "machine 2", "--json").json()
    assert any("would apply to all 2 machines" in warning for warning in fouled["warnings"])
    assert fouled["error"]["fitted"] < 0.02 and fouled["error"]["datasheet"] == approx(0.2 / 1.2, abs=0.01)
    assert flow_at(fouled, "electricity", 750) == approx(1.2 * flow_at(CHILLER, "electricity", 750), rel=0.01)


def test_flows_from_the_curve_and_unsteady_quarter_hours_are_left_out(fitter):
    def change(day, values):
        if day < 3:
            values["flow.electricity"] = Calculated(-flow_at(CHILLER, "electricity", values["output"]))
        elif day == 3:
            values["running"] = 0.8
        elif day == 4:
            values["swing"] = 400

    # The file no longer has those days' weather, but the record does.
    next_year = [{**row, "time": row["time"].replace(year=2027)} for row in ROWS]
    fitter.write(CHILLER, next_year, weather={"temperature": "outside"})
    record(fitter, change)
    result = fitter.fit()

    assert (result["rows"]["incomplete"], result["rows"]["transient"]) == (3 * 96, approx(2 * 96, abs=5))
    assert result["varies_with"] == "outside"
    assert flow_at(result, "electricity", 600, 20) == approx(120, rel=0.02)


def test_a_record_without_a_measured_flow_names_the_key_to_add(fitter):
    fitter.write(CHILLER)
    record(fitter, lambda day, values: values.update({"flow.electricity": Calculated(-100)}))
    result = fitter.run()

    assert result.returncode == 1
    assert "Add 'consumes: {electricity: POINT}'" in result.stderr


def test_a_mode_has_only_the_rows_in_which_rhems_set_it(fitter):
    heating = {"produces": {"heat": [200, 1000]}, "consumes": {"electricity": [70, 300]}}
    fitter.write({"modes": {"warm": heating, "cold": CHILLER}})
    record(fitter, lambda day, values: values.update(mode=int(day >= 2), shadow=day == 9))
    rows = fitter.fit("--mode", "cold")["rows"]

    assert (rows["stopped"], rows["incomplete"]) == (2 * 96, 96)
