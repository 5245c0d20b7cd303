"""`rhems fit` on synthetic logs of machines whose true curves are known, and on one measured chiller plant."""
import random
from datetime import timedelta

import pytest
from pytest import approx

from tests.support.machine_logs import KW_PER_TON, KWH_PER_THERM, START, Fitter, flow_at, steady_rows

BOILER = {"produces": {"heat": [200, 1000]}, "consumes": {"gas": [220, 1080]}}
CHILLER = {"produces": {"cooling": [200, 600, 1000]}, "consumes": {"electricity": [45, 100, 170]}}
CHP = {
    "produces": {"electricity": [500, 750, 1000], "heat": [640, 900, 1100]},
    "consumes": {"gas": [1400, 1950, 2500]},
}
HEAT_PUMP = {
    "varies_with": {"column": "outside", "unit": "degC"},
    "tables": [
        {"at": -15, "produces": {"heat": [180, 600]}, "consumes": {"electricity": [85, 280]}},
        {"at": 25, "produces": {"heat": [360, 1200]}, "consumes": {"electricity": [75, 250]}},
    ],
}
BOILER_COLUMNS = ["--column", "heat=output", "--column", "gas=fuel"]
SEEDS = [1, 2, 3]


@pytest.fixture
def fitter(rhems, tmp_path):
    return Fitter(rhems, tmp_path)


def boiler_gas(heat, *_):
    return 60 + 1.12 * heat


def chiller_power(cooling, outside, *_):
    return (40 + 0.05 * cooling + 0.00011 * cooling**2) * (1 + 0.025 * (outside - 20))


def boiler_rows(seed=1, **options):
    return steady_rows(seed, {"fuel": boiler_gas}, **{"days": 15, **options})


def fit_boiler(fitter, rows, *arguments):
    fitter.write(BOILER, rows)
    return fitter.fit(*arguments, heat="output", gas="fuel")


def held_out(result, rows):
    return [row for row in rows if f"{row['time']:%Y-%m-%dT%H:%M}:00Z" >= result["held_out_from"]]


def error_of(curve, carrier, rows, measured):
    """`measured` gives a row's flow."""
    misses = [abs(flow_at(curve, carrier, row["output"], row["outside"]) - measured(row)) for row in rows]
    return sum(misses) / sum(measured(row) for row in rows)


def slopes(table, output, carrier):
    xs, ys = table["produces"][output], table["consumes"][carrier]
    return [(ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]) for i in range(len(xs) - 1)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_straight_line_gets_two_points_and_no_temperature(fitter, seed):
    rows = [{**row, "temperature": row["outside"]} for row in boiler_rows(seed, loads=(0.2, 1))]
    result = fit_boiler(fitter, rows)

    assert result["produces"] == {"heat": [200, 1000]}
    assert result["consumes"]["gas"] == approx([boiler_gas(200), boiler_gas(1000)], rel=0.015)
    assert "tables" not in result
    assert "The column 'fuel' has no known unit, and was taken as kW." in result["notes"]
    assert result["better"] and not result["warnings"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_errors_are_those_of_the_printed_yaml_on_the_last_third(fitter, seed):
    rows = steady_rows(seed, {"power": chiller_power})
    fitter.write(CHILLER, rows, weather={"temperature": "outside"})
    site_text = fitter.path.read_text()
    result = fitter.fit(cooling="output", electricity="power")
    assert fitter.path.read_text() == site_text

    printed = fitter.paste(result)
    later = held_out(result, rows)
    assert len(later) == approx(len(rows) / 3, abs=3)
    assert result["rows"]["held_out"] == len(later)
    for name, curve in {"fitted": printed, "datasheet": CHILLER}.items():
        error = error_of(curve, "electricity", later, lambda r: r["power"])
        assert result["error"][name] == approx(error, abs=2e-6)
    assert result["tables"] == printed["tables"]
    assert result["error"]["without_tables"] == approx(
        error_of({key: result[key] for key in CHILLER}, "electricity", later, lambda r: r["power"]), abs=2e-6
    )

    coldest, hottest = result["covered"]["temperature"]
    covered = [row for row in later if coldest <= row["outside"] <= hottest]
    assert error_of(printed, "electricity", covered, lambda r: chiller_power(r["output"], r["outside"])) < 0.015
    for table in printed["tables"]:
        rises = slopes(table, "cooling", "electricity")
        assert 0 < rises[0] and rises == sorted(rises) and len(rises) <= 6

    again = fitter.fit(cooling="output", electricity="power")
    assert again["error"]["datasheet"] == result["error"]["fitted"]


def test_the_held_out_rows_do_not_change_the_curve(fitter):
    rows = boiler_rows()
    before = fit_boiler(fitter, rows)
    for row in held_out(before, rows):
        row["fuel"] *= 1.3
    after = fit_boiler(fitter, rows)

    assert after["consumes"]["gas"] == approx(before["consumes"]["gas"], rel=5e-3)
    assert after["error"]["fitted"] == approx(0.3 / 1.3, abs=0.015)
    assert any("have changed" in warning for warning in after["warnings"])


@pytest.mark.parametrize("seed", SEEDS)
def test_stops_transients_and_spikes_are_counted_and_do_not_bend_the_curve(fitter, seed):
    rows = boiler_rows(seed, days=20)
    for day in range(20):
        for row in rows[48 * day + 4:48 * day + 10]:
            row.update(output=2, fuel=5)
        rows[48 * day + 10]["fuel"] *= 1.15
        rows[48 * day + random.Random(day).randrange(15, 40)]["fuel"] *= [4, 0, 0.5, 1.6][day % 4]
    for row in rows[42:45]:
        row["fuel"] = ""
    result = fit_boiler(fitter, rows)

    counts = result["rows"]
    assert (counts["stopped"], counts["incomplete"]) == (120, 3)
    assert 40 <= counts["transient"] <= 42 and 19 <= counts["wild"] <= 21
    assert sum(counts.values()) == len(rows)
    assert result["error"]["fitted"] < 0.02 < 0.03 < result["error"]["with_wild_rows"]["fitted"]
    for heat in (350, 650, 950):
        assert flow_at(result, "gas", heat) == approx(boiler_gas(heat), rel=0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_curve_follows_a_machine_that_was_cleaned(fitter, seed):
    rows = steady_rows(seed, {"fuel": lambda heat, _, time: boiler_gas(heat) * (1.1 if time < 0.45 else 1)})
    result = fit_boiler(fitter, rows)

    assert flow_at(result, "gas", 650) == approx(boiler_gas(650), rel=0.01)


def test_a_step_in_the_data_is_kept_though_it_is_not_convex(fitter):
    def staged(cooling, *_):
        return 30 + 0.12 * cooling + (40 if cooling > 650 else 0)

    fitter.write(CHILLER, steady_rows(1, {"power": staged}))
    printed = fitter.paste(fitter.fit(cooling="output", electricity="power"))

    for cooling in (400, 580, 740, 950):
        assert flow_at(printed, "electricity", cooling) == approx(staged(cooling), rel=0.03)


def test_a_chp_gets_all_its_measured_flows_and_keeps_the_others(fitter):
    flows = {"fuel": lambda power, *_: 420 + 2.25 * power, "warmth": lambda power, *_: 150 + 0.85 * power}
    fitter.write(CHP, steady_rows(1, flows, days=15, loads=(0.5, 1)))

    partly = fitter.fit(electricity="output", gas="fuel")
    assert partly["produces"] == CHP["produces"]
    assert any("heat that it produces was not measured" in note for note in partly["notes"])

    result = fitter.fit(electricity="output", gas="fuel", heat="warmth")
    assert result["error"]["fitted"] == result["error"]["flows"]["gas"]["fitted"]
    printed = fitter.paste(result)
    for power in (520, 750, 980):
        assert flow_at(printed, "gas", power) == approx(flows["fuel"](power), rel=0.01)
        assert flow_at(printed, "heat", power) == approx(flows["warmth"](power), rel=0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_heat_pump_keeps_its_rating_at_every_temperature(fitter, seed):
    def rating(outside):
        return 600 + 15 * (outside + 15)

    def power(heat, outside, *_):
        return 15 + heat / (3 + 0.07 * outside)

    rows = steady_rows(seed, {"power": power}, rating=rating, weather=(4, 4))
    fitter.write(HEAT_PUMP, rows)
    result = fitter.fit(heat="output", electricity="power")
    printed = fitter.paste(result)

    assert printed["varies_with"] == HEAT_PUMP["varies_with"]
    assert [table["at"] for table in printed["tables"]][::len(printed["tables"]) - 1] == [-15, 25]
    for table in printed["tables"]:
        heat = table["produces"]["heat"]
        assert (heat[0], heat[-1]) == approx((0.3 * rating(table["at"]), rating(table["at"])))
    later = held_out(result, rows)
    assert error_of(printed, "electricity", later, lambda r: power(r["output"], r["outside"])) < 0.015


def test_outside_the_data_the_rating_stays_and_the_report_says_so(fitter):
    result = fit_boiler(fitter, boiler_rows(loads=(0.5, 0.56)))

    assert result["produces"] == BOILER["produces"]
    factor = boiler_gas(530) / flow_at(BOILER, "gas", 530)
    assert result["consumes"]["gas"] == approx([220 * factor, 1080 * factor], rel=0.01)
    assert result["covered"]["output"] == approx([500, 560], abs=2)
    assert any("narrow" in warning for warning in result["warnings"])
    assert any("extrapolation" in note for note in result["notes"])


def test_a_short_noisy_slope_is_not_carried_far(fitter):
    rows = steady_rows(1, {"fuel": lambda heat, *_: 800 + 0.3 * heat}, days=10, loads=(0.75, 1))
    result = fit_boiler(fitter, rows)

    in_proportion = (800 + 0.3 * 750) * 220 / flow_at(BOILER, "gas", 750)
    assert result["consumes"]["gas"][0] == approx(1.25 * in_proportion, rel=0.02)


def test_rows_above_the_rating_do_not_raise_it(fitter):
    result = fit_boiler(fitter, boiler_rows(loads=(0.3, 1.3)))

    assert result["produces"]["heat"][-1] == 1000
    assert any(f"{result['rows']['above_range']} rows are above the rating" in text for text in result["warnings"])


def test_a_machine_with_one_point_gets_one_point(fitter):
    fitter.write({"produces": {"heat": [1000]}, "consumes": {"gas": [1080]}}, boiler_rows(loads=(0.99, 1.01)))
    result = fitter.fit(heat="output", gas="fuel")

    assert fitter.paste(result) == {"produces": {"heat": [1000]}, "consumes": {"gas": [approx(1180, rel=0.01)]}}


def test_a_true_datasheet_is_to_be_kept(fitter):
    result = fit_boiler(fitter, steady_rows(1, {"fuel": lambda heat, *_: flow_at(BOILER, "gas", heat)}, days=3))

    assert not result["better"]
    assert any("little data" in warning for warning in result["warnings"])
    assert "keep the datasheet" in " ".join(fitter.run(heat="output", gas="fuel").stdout.split())


def test_tons_energy_per_row_and_fahrenheit_in_a_log_that_the_site_does_not_list(fitter):
    rows = steady_rows(1, {"power": chiller_power})
    log = fitter.write_log(
        [
            {
                "time": row["time"],
                "Load (RT)": row["output"] / KW_PER_TON,
                "Meter (kWh)": -row["power"] / 2,
                "Room (F)": 70 + i % 3,
                "Tower (F)": 32 + 1.8 * row["outside"],
            }
            for i, row in enumerate(rows)
        ]
    )
    fitter.write(CHILLER, carriers={"cooling": {"unit": "ton"}})
    result = fitter.fit("--log", log, cooling="Load", electricity="Meter")

    assert result["varies_with"] == "Tower (F)"
    assert any("under 'data'" in note for note in result["notes"])
    assert flow_at(result, "electricity", 700, 77) == approx(chiller_power(700, 25), rel=0.02)
    assert "tables" not in fitter.fit("--log", log, "--temperature", "none", cooling="Load", electricity="Meter")

    fitter.site["data"] = [log.name]
    assert fitter.paste(result)["tables"][0]["produces"]["cooling"]["unit"] == "ton"
    again = fitter.fit(cooling="Load", electricity="Meter")
    assert again["error"]["datasheet"] == approx(result["error"]["fitted"], abs=2e-6)


def test_an_hourly_gas_meter_in_therms_beside_half_hours_of_heat(fitter):
    rows = boiler_rows(noise=0)
    halves = zip(rows[::2], rows[1::2])
    hours = [{"time": a["time"], "gas": (a["fuel"] + b["fuel"]) / 2 / KWH_PER_THERM} for a, b in halves]
    fitter.write(BOILER, rows, carriers={"gas": {"unit": "therm"}})
    result = fitter.fit("--log", fitter.write_log(hours, "gas.csv"), heat="output", gas="gas:therm")

    assert sum(result["rows"].values()) == len(hours)
    assert result["error"]["fitted"] < 0.001
    fitter.paste(result)
    assert fitter.fit(heat="output", gas="fuel")["error"]["datasheet"] < 0.002


def test_a_span_and_a_share_to_hold_out(fitter):
    first, end = START + timedelta(days=5), START + timedelta(days=10)
    result = fit_boiler(fitter, boiler_rows(), "--from", first.date(), "--to", end.date(), "--hold-out", 0.2)

    assert (result["rows"]["fitted"], result["rows"]["held_out"]) == (192, 48)
    assert result["held_out_from"] == "2026-01-14T00:00:00Z"


def test_a_mode_is_fitted_by_itself(fitter):
    heating = {"produces": {"heat": [200, 1000]}, "consumes": {"electricity": [70, 300]}}
    rows = steady_rows(1, {"power": lambda cooling, *_: 20 + 0.2 * cooling}, days=9)
    fitter.write({"modes": {"warm": heating, "cold": CHILLER}}, rows)
    result = fitter.fit(cooling="output", electricity="power")

    assert flow_at(fitter.paste(result)["modes"]["cold"], "electricity", 700) == approx(160, rel=0.01)
    assert "--mode warm or cold" in fitter.run().stderr


def test_the_page_has_the_points_both_curves_and_names_as_text(fitter, tmp_path):
    rows = [{**row, "<b>temp</b>": row["outside"]} for row in steady_rows(1, {"power": chiller_power}, days=10)]
    fitter.write(CHILLER, rows)
    text = fitter.run("--html", tmp_path / "fit.html", cooling="output", electricity="power").stdout
    page = (tmp_path / "fit.html").read_text()

    assert page.count("<circle") == len(rows)
    assert "<polyline class=datasheet" in page and "<polyline class=fit" in page
    assert "<b>temp" not in page and "&#60;b&#62;temp" in page
    assert "cooling, kW Rows electricity, kW Datasheet Fit" in " ".join(text.split())
    assert 'varies_with: "<b>temp</b>"' in text


@pytest.mark.parametrize(
    "unit, arguments, status, message",
    [
        (BOILER, ["--column", "heat=output"], 2, "--column gas=COLUMN"),
        (BOILER, ["--column", "heat=output", "--column", "oil=fuel"], 2, "once for each of heat, gas"),
        (BOILER, ["--column", "heat=output", "--column", "gas=feul"], 2, "the nearest in the data files is 'fuel'"),
        (BOILER, ["--column", "heat=output:MW", "--column", "gas=fuel"], 1, "check the unit of the output"),
        (BOILER, [*BOILER_COLUMNS, "--from", "2030-01-01"], 2, "no row in that time"),
        (BOILER, [*BOILER_COLUMNS, "--to", "2026-01-05T05:00"], 1, "too little data"),
        (BOILER, ["--machine", "2"], 2, "--machine"),
        (BOILER, [], 1, "Add 'consumes: {gas: POINT}'"),
        ({**CHP, "bypass": "heat"}, [], 2, "two setpoints"),
        ({"parts": {"a": BOILER, "b": CHILLER}}, [], 2, "has parts"),
        ({"produces": BOILER["produces"]}, [], 2, "nothing to fit"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(fitter, unit, arguments, status, message):
    fitter.write(unit, boiler_rows(days=2))
    result = fitter.run(*arguments)

    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


def test_the_unit_must_be_named_and_known(fitter):
    fitter.write(BOILER)

    assert "UNIT is missing" in fitter.rhems.run("fit", fitter.path).stderr
    assert "the nearest is 'machine'" in fitter.rhems.run("fit", fitter.path, "mashine").stderr


def test_a_measured_chiller_plant_is_fitted_better_than_by_a_quadratic(fitter, shared):
    unit = {"produces": {"cooling": [200, 4000]}, "consumes": {"electricity": [50, 650]}}
    fitter.write(unit, data=[str(shared / "data/chillers/singapore.csv")], timezone="Asia/Singapore")
    result = fitter.fit(cooling="Building Load", electricity="Chiller Energy Consumption")

    assert result["error"]["fitted"] < result["error"]["with_wild_rows"]["fitted"] < 0.051
    fitter.paste(result)
