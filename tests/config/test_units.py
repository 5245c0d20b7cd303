"""Units in column headers, and the messages about wrong units, through the command line."""
import json
import re

import pytest
import yaml

from tests.support import manual

SITE = """\
version: 1
name: units
currency: USD
horizon: [{step: 15min, count: 1}]
data: [DATA]
carriers:
  steam: {energy_content: 1000 Btu/lb}
  cold: {}
networks:
  main: {carrier: steam, buy: PRICE}
loads:
  hall: {carrier: steam, power: LOAD}
"""


def write_site(folder, header, load="1", price="1", data="rows.csv", more="", minutes=15):
    (folder / "rows.csv").write_text(f"time,{header}\n2026-03-02T00:00Z,10\n2026-03-02T{minutes // 60:02}:"
                                     f"{minutes % 60:02}Z,10\n")
    text = SITE.replace("LOAD", load).replace("PRICE", price).replace("DATA", data) + more
    (folder / "site.yaml").write_text(text)
    return folder / "site.yaml"


def hourly_cost(rhems, site):
    """With a load or a price of 1, this is the other of the two."""
    result = rhems.run("plan", site, "--at", "2026-03-02T00:00Z", "--json")
    assert result.returncode == 0, result.stderr
    return 4 * result.json()["cost"]


def warnings_of(rhems, site, key):
    found = rhems.run("check", site, "--json").json()["warnings"]
    return [warning for warning in found if warning["cause"].startswith(f"{key}: ")]


@pytest.mark.parametrize(
    "header, kw",
    [
        ("x [tons]", 35.1685),
        ("x [MMBtu/h]", 2930.71),
        ("x (klb/hr)", 2930.71),
        ("x [therms]", 1172.28),
        ("x [klb]", 11722.8),
        ("x [Ton-Hrs]", 140.674),
        ("x [kWh]", 40),
        ("x (K Wh)", 40),
        ("x [M W]", 10000),
        ("x (MW) (north wing)", 10000),
        ("x (MW) (meter)", 10000),
        ("x [-]", 10),
        ("x [1]", 10),
        ("x (P)", 10),
        ("x [total]", 10),
        ("x (15 min)", 10),
        ("x (avg. MW 15 min)", 10000),
        ("x [in kWh/15min]", 40),
        ("x_tons", 35.1685),
        ("x MW", 10000),
        ("x kWh", 40),
        ("x lb/h", 2.93071),
        ("x_W", 10),
        ("x_rt", 10),
        ("boiler_c_kw", 10),
        ("in/out", 10),
    ],
)
def test_a_load_is_converted_from_the_unit_of_its_header(rhems, tmp_path, header, kw):
    site = write_site(tmp_path, header, load=json.dumps(header))
    assert hourly_cost(rhems, site) == pytest.approx(kw, rel=1e-5)


@pytest.mark.parametrize(
    "header, price",
    [
        ("x [$/therm]", 0.341214),
        ("x [USD / megawatt_hour]", 0.01),
        ("x [Currency/MWh]", 0.01),
        ("x (¢/kWh)", 0.1),
        ("x [US cents/kWh incl. VAT]", 0.1),
        ("x [руб/MWh]", 0.01),
        ("x [$/klb]", 0.0341214),
        ("x $/MMBtu", 0.0341214),
        ("price_usd_per_mwh", 0.01),
        ("price_ct_kwh", 0.1),
        ("price_per_mwh", 0.01),
    ],
)
def test_a_price_is_converted_from_the_unit_of_its_header(rhems, tmp_path, header, price):
    site = write_site(tmp_path, header, price=json.dumps(header))
    assert hourly_cost(rhems, site) == pytest.approx(price, abs=1e-5)


@pytest.mark.parametrize(
    "header, cause",
    [
        ("x [furlongs]", "'furlongs' is no unit that rhems knows"),
        ("x (kVA)", "'kVA' is not a power"),
        ("x [°C]", "'°C' is not a power"),
        ("x [$/kWh]", "'$/kWh' is not a power"),
        ("x (MBtu/h)", "a thousand or a million"),
        ("x (kW per capita)", "no unit that rhems knows"),
        ("x [m3]", "give the carrier 'steam' its energy content"),
    ],
)
def test_an_unknown_or_wrong_unit_is_never_taken_as_kw(rhems, tmp_path, header, cause):
    result = rhems.run("check", write_site(tmp_path, header, load="x"))

    assert result.returncode == 2
    assert f"site.yaml:12: power: the column '{header}' of {tmp_path}/rows.csv: " in result.stderr
    assert cause in result.stderr


@pytest.mark.parametrize(
    "header, load, kw",
    [
        ("x [tons]", "{column: x, scale: 3.5}", 35),
        ("x [therms]", "{column: x, scale: 117.2}", 1172),
        ("x kWh", "{column: x kWh, scale: 4}", 40),
        ("x (kWh/15min)", "{column: x, scale: 4}", 40),
        ("x [furlongs]", "{column: x, scale: 2}", 20),
        ("x [furlongs]", "{column: x, unit: MW}", 10000),
        ("x", "{column: x, unit: therm}", 1172.28),
        ("x", "{column: x, scale: 2 ton, offset: 1 MW}", 1070.34),
    ],
)
def test_a_bare_scale_replaces_the_conversion_and_a_stated_unit_the_header(rhems, tmp_path, header, load, kw):
    site = write_site(tmp_path, header, load=load)

    assert hourly_cost(rhems, site) == pytest.approx(kw, rel=1e-5)
    assert warnings_of(rhems, site, "scale") == []


def test_a_tax_as_scale_on_a_price_per_mwh_is_warned_of_and_the_advice_works(rhems, tmp_path):
    site = write_site(tmp_path, "x [USD/MWh]", price="{column: x, scale: 0.9}")
    (warning,) = warnings_of(rhems, site, "scale")
    assert warning["line"] == 10 and "add 'unit: USD/MWh'" in warning["cause"]
    assert hourly_cost(rhems, site) == pytest.approx(9)

    site = write_site(tmp_path, "x [USD/MWh]", price="{column: x, scale: 0.9, unit: USD/MWh}")
    assert warnings_of(rhems, site, "scale") == []
    assert hourly_cost(rhems, site) == pytest.approx(0.009, abs=1e-5)


@pytest.mark.parametrize(
    "remark", ["north wing", "Building A", "day-ahead", "east/west", "°C", "meter", "all", "min", "day", "S"]
)
def test_a_remark_in_round_brackets_keeps_working_with_a_warning(rhems, tmp_path, remark):
    site = write_site(tmp_path, f"x ({remark})", load="x")

    assert hourly_cost(rhems, site) == pytest.approx(10)
    assert ["taken as bare numbers" in warning["cause"] for warning in warnings_of(rhems, site, "power")] == [True]


def test_a_row_of_units_with_dashes_needs_no_name_for_the_time(rhems, tmp_path):
    site = write_site(tmp_path, "x", load="x")
    rows = "".join(f"2026-03-02T{hour:02}:00Z,1,0.9,2\n" for hour in range(12))
    (tmp_path / "rows.csv").write_text(",state,cos phi,x\n,-,-,MW\n" + rows)

    assert hourly_cost(rhems, site) == pytest.approx(2000)


def test_a_column_in_another_currency_is_warned_of(rhems, tmp_path):
    (warning,) = warnings_of(rhems, write_site(tmp_path, "x [€/MWh]", price="x"), "buy")
    assert "is in EUR, and the site's currency is USD" in warning["cause"]


def test_a_gas_meters_total_is_not_taken_as_the_use_of_each_row(rhems, tmp_path):
    site = write_site(tmp_path, "x", load="x")
    rows = "".join(f"2026-03-02T{hour:02}:00Z,{5000 + 3 * hour}\n" for hour in range(12))
    (tmp_path / "rows.csv").write_text("time,x [therms]\n" + rows)
    assert "give 'energy: counter'" in rhems.run("check", site).stderr

    site.write_text(site.read_text().replace("rows.csv", "{file: rows.csv, energy: counter}"))
    assert hourly_cost(rhems, site) == pytest.approx(87.9213, rel=1e-5)


@pytest.mark.parametrize("header, keys, kw", [("x [W/kWp]", "size: 50", 0.5), ("x [%]", "max_power: 30", 3)])
def test_a_renewables_column_may_be_relative(rhems, tmp_path, header, keys, kw):
    sun = f"renewables: {{sun: {{carrier: steam, power: x, {keys}}}}}"
    site = write_site(tmp_path, header, load="20", more=sun)
    assert hourly_cost(rhems, site) == pytest.approx(20 - kw)


@pytest.mark.parametrize(
    "keys, cause",
    [
        ("produces: {cold: [25 %, 100 %]}", "write {rating: 1200 ton, values: [25 %, 100 %]}"),
        ("produces: {cold: [5], steam: [40 %]}", "give a by-product as a power"),
        ("produces: {cold: [5]}, consumes: {steam: 5 kW/kW}", "could be either way round"),
        ("produces: {cold: [5]}, consumes: {steam: 12 Btu/Wh}", "could be either way round"),
        ("produces: {cold: [5]}, consumes: {steam: 0 %}", "must be above 0"),
        ("produces: {cold: {rating: 5, values: [25, 100]}}", "for a percentage, write '25 %'"),
        ("produces: {cold: [5 klb/h]}", "give the carrier 'cold' its energy content"),
        ("produces: {cold: [5]}, consumes: {steam: 80 % LHV}", "does not state"),
        ("produces: {cold: [5]}, start_cost: 40 EUR", "rhems knows no exchange rates"),
        ("produces: {cold: [5]}, consumes: {steam: 3 kWh/L}", "this flow over the main output"),
        ("produces: {cold: [2, 5]}, consumes: {steam: 0.7}", "or one ratio such as 82 %"),
        ("produces: {cold: {rating: 5, unit: '%', values: [25, 100]}}", "leave it out beside 'rating'"),
        ("produces: {cold: [5]}, ramp: 5 kW", "'kW' is not a ramp"),
        ("varies_with: x, tables: [{at: 59 °F, produces: {cold: [5]}}]", "'varies_with' has no unit"),
    ],
)
def test_a_wrong_unit_in_a_machine_has_one_clear_error(rhems, tmp_path, keys, cause):
    result = rhems.run("check", write_site(tmp_path, "x", more=f"units: {{machine: {{{keys}}}}}"))

    (error,) = result.stderr.splitlines()
    assert "site.yaml:13: " in error and cause in error


@pytest.mark.parametrize(
    "output, ratio, efficiency",
    [
        ("h2", "power: 50 kWh/kg", 0.66),
        ("h2", "power: 5 kWh/Nm3", 0.6),
        ("steam", "coal: 150 kg/t", 0.8),
        ("power", "coal: 0.5 kg/kWh", 0.4),
    ],
)
def test_a_ratio_may_go_by_the_mass_or_volume_of_either_carrier(rhems, tmp_path, output, ratio, efficiency):
    (tmp_path / "site.yaml").write_text(f"""\
version: 1
name: ratios
horizon: [{{step: 1h, count: 1}}]
carriers:
  power: {{}}
  h2: {{energy_content: [33 kWh/kg net, 3 kWh/Nm3 net]}}
  steam: {{energy_content: 0.6 kWh/kg}}
  coal: {{energy_content: 5 kWh/kg}}
units:
  machine: {{produces: {{{output}: [100, 500]}}, consumes: {{{ratio}}}}}
""")
    (machine,) = rhems.run("check", tmp_path / "site.yaml", "--json").json()["digest"]["machines"]
    assert machine["efficiency"] == pytest.approx(efficiency)


def test_a_unit_on_only_the_last_of_a_list_is_warned_of(rhems, tmp_path):
    site = write_site(tmp_path, "x", more="units: {machine: {produces: {cold: [300, 600, 1200 ton]}}}")
    (warning,) = warnings_of(rhems, site, "cold")
    assert "write {unit: ton, values: [...]}" in warning["cause"]


def test_every_unit_in_the_manuals_table_is_known(rhems, tmp_path):
    table = manual.page_text("units-of-measure", section="The units").split("\n\n- ")[0].split("|---|---|")[1]
    units = re.findall(r"`([^`]+)`", table) + ["furlongs"]
    loads = "".join(f"  load{i}: {{carrier: cold, power: 1 {unit}}}\n" for i, unit in enumerate(units))
    errors = rhems.run("check", write_site(tmp_path, "x", more=loads)).stderr

    assert len(units) > 70
    assert re.findall(r"'(.*)' is no unit", errors) == ["furlongs"]


def turbine_table(at, megawatts, steam, gas):
    return {
        "at": at,
        "produces": {
            "electricity": {"unit": "MW", "values": megawatts},
            "steam": {"unit": "klb/h", "values": steam},
        },
        "consumes": {"gas": {"unit": "MMBtu/h", "values": gas}},
    }


def chiller_table(at, kw_per_ton):
    return {
        "at": at,
        "produces": {"chilled_water": {"rating": "1200 ton", "values": ["25 %", "50 %", "75 %", "100 %"]}},
        "consumes": {"electricity": {"unit": "kW/ton", "values": kw_per_ton}},
    }


def test_the_us_campus_from_its_datasheets_costs_what_its_conversion_by_hand_does(rhems, tmp_path, shared):
    by_hand = shared / "trials/money/us-campus.yaml"
    site = yaml.safe_load(by_hand.read_text())
    site["data"] = [str(by_hand.with_suffix(".csv"))]
    site["carriers"]["steam"]["energy_content"] = "1000 Btu/lb"
    site["networks"]["gas_main"]["buy"] = "$6.50/MMBtu"
    site["loads"]["steam_load"]["power"] = "Steam"
    site["loads"]["chw_load"]["power"] = "CHW"
    site["storages"]["tes"].update(capacity="20000 ton-h", max_charge="2500 ton", max_discharge="2500 ton")

    units = site["units"]
    units["gt"]["tables"] = [
        turbine_table("15 °C", [2.3, 3.45, 4.6], [16, 20, 25], [35, 44, 53.6]),
        turbine_table("35 °C", [1.95, 2.93, 3.9], [15, 18.8, 23], [32.1, 39.9, 48.1]),
    ]
    units["gt"]["post_firing"] = {"produces": {"steam": [0, "25 klb/h"]}, "consumes": {"gas": "92.8 %"}}
    units["boiler"].update(produces={"steam": ["8 klb/h", "40 klb/h"]}, consumes={"gas": ["78.2 %", "82 %"]})
    units["chiller"]["tables"] = [
        chiller_table("65 °F", [0.42, 0.34, 0.37, 0.43]),
        chiller_table("75 °F", [0.53, 0.43, 0.45, 0.50]),
        chiller_table("85 °F", [0.67, 0.54, 0.54, 0.58]),
    ]
    units["steam_chiller"]["produces"] = {"chilled_water": ["300 ton", "1200 ton"]}
    units["steam_chiller"]["consumes"]["steam"] = ["12.5 lb/ton-h", "9.95 lb/ton-h"]
    (tmp_path / "site.yaml").write_text(yaml.safe_dump(site, sort_keys=False))

    def cost(path):
        return rhems.run("plan", path, "--at", "2026-06-02T00:00", "--json").json()["cost"]

    assert cost(tmp_path / "site.yaml") == pytest.approx(cost(by_hand), rel=0.002)
