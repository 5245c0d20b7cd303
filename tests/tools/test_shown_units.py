"""Each command shows a carrier in the unit that it names, and its JSON and CSV do not change with that."""
import re

import pytest

from tests.support.examples import replaced
from tests.support.processes import free_port

KW_PER_TON = 12000 / 3412.141633
MONDAY = "2026-03-02T00:00"

# The chiller takes 0.3 MW for the 500 tons. The boiler burns 306.25 therms an hour for the 24.5 klb/h.
SITE = """version: 1
name: plant
currency: USD
horizon: [{step: 1h, count: 2}]
data: [meters.csv]
carriers:
  electricity: {unit: MW}
  cooling: {unit: ton}
  steam: {energy_content: 1000 Btu/lb, unit: klb/h}
  gas: {unit: therm}
networks:
  grid: {carrier: electricity, buy: $80/MWh}
  gas_main:
    carrier: gas
    buy: $0.65/therm
    energy_charge: {tiers: [{up_to: 500 therm, price: $0.20/therm}, {price: $0.10/therm}]}
    demand_charge: {price: $0.02/MBH, per: month, floor: 400 therm/h}
loads:
  offices: {carrier: electricity, power: 4.3 MW}
  coils: {carrier: cooling, power: 500 ton}
  kitchen: {carrier: steam, power: 24.5 klb/h}
units:
  chiller:
    produces: {cooling: [100 ton, 1200 ton]}
    consumes: {electricity: 0.6 kW/ton}
    initial: {running: true, output: 500 ton}
  boiler:
    produces: {steam: [5 klb/h, 40 klb/h]}
    consumes: {gas: 80 %}
    initial: {running: true, output: 24.5 klb/h}
"""


@pytest.fixture
def site(tmp_path):
    rows = [f"2026-03-02T{hour:02}:00Z,300" for hour in range(4)]
    (tmp_path / "meters.csv").write_text("\n".join(["time,gas [therm/h]", *rows]))
    (tmp_path / "site.yaml").write_text(SITE)
    return tmp_path / "site.yaml"


def edit(site, old, new):
    site.write_text(replaced(site.read_text(), old, new))


def words(process):
    """Its output, with single spaces."""
    return " ".join(process.stdout.split())


def test_a_plan(rhems, site, tmp_path):
    text = words(rhems.run("plan", site, "--at", MONDAY, "--html", tmp_path / "plan.html"))
    page = (tmp_path / "plan.html").read_text()

    assert "electricity, MW (supply is positive) offices grid chiller marginal price/MWh" in text
    assert "03-02 00:00 -4.300 4.600 -0.300 80.00" in text
    assert "cooling, ton (supply is positive) coils chiller marginal price/ton-h" in text
    assert "03-02 00:00 -500 500 0.0480" in text
    assert "03-02 00:00 -24.50 24.50" in text

    assert "grid: 4.60 MW" in page and "chiller: 500 ton" in page and "boiler: 24.50 klb/h" in page
    assert "USD per MWh" in page and "USD per therm" in page
    assert "kW" not in text + page


def test_a_rule_that_gives_way(rhems, site):
    tank = "capacity: 1000 ton-h, max_charge: 100 ton, max_discharge: 1, initial_soc: 0, final_soc: 1"
    edit(site, "units:", f"storages: {{tank: {{carrier: cooling, {tank}}}}}\nunits:")

    assert "of tank gave way by up to 800 ton-h" in rhems.run("plan", site, "--at", MONDAY).stdout


def test_a_forecast(rhems, site):
    text = words(rhems.run("forecast", site, "--at", MONDAY))

    assert "offices coils kitchen grid gas_main MW ton klb/h /MWh /therm" in text
    assert re.search(r"00:00 4\.300 \(3\.\d+-5\.\d+\) 500 \S+ 24\.50 \S+ 80\.00 0\.650", text)


def test_a_bill(rhems, site):
    text = words(rhems.run("bill", site, "--from", MONDAY, "--to", "2026-03-02T04:00", "--import", "gas_main=gas"))

    assert "Energy 1,200.00 therm 0.65 780.00" in text
    assert "400.00 therm/h 2 800.00 by the floor; the peak was 300.00 therm/h" in text
    assert "above 500 therm" in text


def test_a_backtest(rhems, site, tmp_path):
    span = ["--from", MONDAY, "--to", "2026-03-02T01:00"]
    text = words(rhems.run("backtest", site, *span, "--html", tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text()

    assert float(re.search(r"Peak of grid, MW (\S+)", text)[1]) == pytest.approx(4.6, abs=0.01)
    assert float(re.search(r"Peak of gas_main, therm/h<td>([\d.]+)", page)[1]) == pytest.approx(306.25, abs=1)
    assert "kW" not in text + page


def test_a_study(rhems, site):
    edit(site, "    initial: {running: true, output: 500 ton}", "    build: {up_to: 2, cost: 1000}")
    edit(site, "\n    initial: {running: true, output: 24.5 klb/h}", "")
    site.write_text(re.sub(r"    \w+_charge:.*\n", "", site.read_text()))
    periods = f"[{{start: '{MONDAY}', weight: 4380}}]"
    edit(site, "data: [meters.csv]", f"design: {{lifetime_years: 10, discount_rate: 0, periods: {periods}}}")
    result = rhems.run("design", site)

    assert "chiller 1 1,200 ton of cooling" in words(result), result.stderr
    assert "grid, highest import, MW 4.6 " in words(result)
    assert "gas_main, import, therm 2,682,750" in words(result)


def test_the_simulator_and_the_probe(rhems, site, tmp_path):
    edit(site, "output: 500 ton", "output: 300 ton")
    edit(site, "data: [meters.csv]", "simulation: {noise: 0, inertia: 1h}")

    # The clock almost stands still, so that the shortage builds up no backlog.
    simulator = rhems.start_rig(site, "--start", MONDAY, "--every", "1h", "--speed", 0.001)
    probe = words(rhems.run("probe", site, "--rig", simulator.rig_path))
    points = rhems.run("probe", site, "--rig", simulator.rig_path, "--json").json()["points"]
    simulator.wait_for(lambda: "03-02 00:00" in simulator.stdout, "the first row")

    assert " 300 ton " in probe and " 24.5 klb/h " in probe
    assert "cooling: supply is 200.0 ton less than demand" in probe
    assert points["units.chiller.1.output"]["value"] == pytest.approx(300 * KW_PER_TON)
    assert "/MWh MW ton klb/h MW 03-02 00:00 80.0 4.300 500 24.50 4.480" in words(simulator)


def test_the_audit(rhems, site):
    edit(site, "data: [meters.csv]", f"devices: {{meter: {{modbus: 'tcp://127.0.0.1:{free_port()}', unit_id: 1}}}}")
    edit(site, "$80/MWh", "$80/MWh, io: {device: meter, power: {input: 0, type: f32}}")
    text = words(rhems.run("sim", site, "--start", MONDAY, "--for", "1h", "--speed", 100000))

    assert "grid MWh 4.6000 0.0000 4.6000 MW never" in text
    assert "cooling ton-h 500.0 0.0" in text and "steam klb 24.500 0.000" in text


def test_an_alarm_and_the_site_topic(lab):
    lab.edit_site("{power: {}}", "{power: {unit: MW}}")
    lab.edit_site("stale_after: 2s", "stale_after: 2s, follow_timeout: 1s")
    lab.start()

    units = lab.topics.wait_for_json("rhems/lab/site")["display_units"]
    state = lab.topics.wait_for_json("rhems/lab/state", lambda state: state["networks"]["grid"]["power"])
    assert units == {"power": {"power": "MW", "kw": 1000, "energy": "MWh", "kwh": 1000}}
    assert state["networks"]["grid"]["power"] == 700

    alarm = lab.wait_for_alarm("not_following")
    assert re.fullmatch(r"battery gives 0\.000 MW, though told 0\.\d{3} MW", alarm["message"])


def test_what_programs_read_is_the_same_with_and_without_a_unit(rhems, site, tmp_path):
    def outputs():
        plan = rhems.run("plan", site, "--at", MONDAY, "--json", "--csv", tmp_path / "plan.csv").json()
        span = ["--from", MONDAY, "--to", "2026-03-02T04:00", "--json"]
        bill = rhems.run("bill", site, *span, "--import", "gas_main=gas").json()
        lines = [{**line, "note": None} for line in bill["months"][0]["networks"]["gas_main"]["lines"]]
        forecast = rhems.run("forecast", site, "--at", MONDAY, "--json").json()
        backtest = rhems.run("backtest", site, *span).json()
        return {**plan, "seconds": 0}, (tmp_path / "plan.csv").read_text(), lines, forecast, backtest

    with_units = outputs()
    site.write_text(re.sub(r"(, )?unit: [^}]+", "", SITE))

    assert "electricity, kW" in rhems.run("plan", site, "--at", MONDAY).stdout
    assert outputs() == with_units
