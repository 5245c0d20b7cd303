"""Bad site files through `rhems check`, and the examples and key reference that go with the good ones."""
import json
import sys

import pytest

from tests.support import manual
from tests.support.examples import EXAMPLES, example_text
from tests.support.rhems import ROOT

CAMPUS = example_text("campus.yaml")

# Each is the right text, the wrong text that replaces it, and a part of the message.
MISTAKES = [
    (
        "min_up: 2h\n    min_down",
        "min_upp: 2h\n    min_down",
        "unknown key 'min_upp' in chp; the nearest known key is 'min_up'",
    ),
    ("wear_cost: 0.015", "min_soc: 0.2", "the key 'min_soc' is repeated"),
    ("max_charge: 800", "max_charge: 10 kWh", "max_charge: 'kWh' is not a power"),
    ("[560, 780, 1000]", "[560, 1000]", "must be of equal length"),
    ("[200, 600, 900]", "[200, 900, 600]", "must rise"),
    ("carrier: gas,", "carrier: gaz,", "unknown carrier 'gaz'; the nearest under 'carriers' is 'gas'"),
    ("column: sun", "column: sunn", "unknown column 'sunn'"),
    ("setpoint: {holding: 4, type: u16}", "setpoint: {holding: 3, type: u16}", "overlaps"),
    (
        "limit: {holding: 20, type: u16, scale: 0.1}",
        "limit: {holding: 20, type: u16, scale: 0.01}",
        "1200 does not fit its register",
    ),
    ("soc: {input: 0, type: u16, scale: 0.001}", "soc: {input: 0, type: u16}", "too coarse"),
    ("Europe/Berlin", "Berlin", "not in tzdata"),
    ("period: 1s", "period: 1", "expected a duration"),
]


def check(rhems, tmp_path, text, encoding="utf-8"):
    (tmp_path / "site.yaml").write_bytes(text.encode(encoding))
    return rhems.run("check", tmp_path / "site.yaml")


@pytest.mark.parametrize("command", ["check", "run"])
def test_all_mistakes_are_reported_at_once_with_their_lines(rhems, tmp_path, command):
    text = CAMPUS
    expected = []
    for right, wrong, cause in MISTAKES:
        line = text[: text.index(right)].count("\n") + 1
        expected.append((line, cause))
        text = text.replace(right, wrong, 1)
    (tmp_path / "site.yaml").write_text(text)
    result = rhems.run(command, tmp_path / "site.yaml")
    assert result.returncode == 2

    errors = result.stderr.splitlines()
    for (line, cause), error in zip(sorted(expected), errors, strict=True):
        assert error.startswith(f"{tmp_path}/site.yaml:{line}: ")
        assert cause in error


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "empty"),
        ("a: &x [*x]", "aliases"),
        ("a: " + "[" * 99 + "]" * 99, "limit of 16 levels"),
        ("#" * 2_000_000, "limit of 1 MB"),
        ("a:\n\tb: 1", "not tabs"),
        (CAMPUS.replace("count: 22", "count: 5000"), "limit is 2016 steps"),
        (
            CAMPUS.replace("count: 22", "count: 2000").replace(
                "units:\n", "units:\n  many: {count: 64, produces: {heat: [1, 2]}}\n"
            ),
            "size limit of 200000 variables",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_limits_are_named(rhems, tmp_path, text, cause):
    result = check(rhems, tmp_path, text)
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(rhems, tmp_path, encoding):
    (tmp_path / "site.yaml").write_bytes(
        CAMPUS.replace("example-campus", "Küche").replace("\n", "\r\n").encode(encoding)
    )

    assert rhems.run("check", tmp_path / "site.yaml", "--json").json()["name"] == "Küche"


def test_a_code_page_is_refused_not_guessed(rhems, tmp_path):
    result = check(rhems, tmp_path, CAMPUS.replace("example-campus", "Küche"), "cp1252")
    assert result.returncode == 2
    assert "site.yaml:4: this is not UTF-8" in result.stderr


@pytest.mark.parametrize(
    "column, error", [("load", ""), ("note", "data.csv:3: note: '1 or 5' is not a number"), ("spare", "is empty")]
)
def test_a_column_is_judged_only_when_it_is_used(rhems, tmp_path, column, error):
    (tmp_path / "data.csv").write_text("Time;Load;note;spare\n2026-03-02;1;;\n2026-03-03;2;1 or 5;\n")
    site = "version: 1\nname: x\nhorizon: [{step: 1h, count: 1}]\ndata: [data.csv]\ncarriers: {heat: {}}\n"
    result = check(rhems, tmp_path, site + f"loads: {{house: {{carrier: heat, power: {column}}}}}")

    assert result.returncode == (2 if error else 0)
    assert error in result.stderr


@pytest.mark.parametrize("intervals", [2, 10])
def test_linearisation_error_falls_with_the_square_of_the_intervals(rhems, tmp_path, intervals):
    heat = {"scale": 400, "terms": [0, 1, 1]}
    site = {
        "version": 1,
        "name": "x",
        "horizon": [{"step": "1h", "count": 1}],
        "carriers": {"heat": {}},
        "units": {"u": {"polynomial": {"intervals": intervals, "from": 0, "produces": {"heat": heat}}}},
    }
    (tmp_path / "site.yaml").write_text(json.dumps(site))

    (linearisation,) = rhems.run("check", tmp_path / "site.yaml", "--json").json()["linearisation"]

    # A chord of x^2 over an interval of width h is at most h^2 / 4 away from it.
    assert linearisation["error"] == pytest.approx(400 / intervals**2 / 4)


@pytest.mark.parametrize("name, arguments", [("synthetic.csv", []), ("year.csv", ["year"])])
def test_the_example_data_is_what_its_script_makes(processes, name, arguments):
    made = processes.run(sys.executable, ROOT / "tools/dev/examples/synthetic_data.py", *arguments).stdout

    assert made == (EXAMPLES / name).read_text()


def test_every_key_has_a_row_in_the_reference_and_every_row_is_a_key():
    keys = manual.keys_read_in("config/site", r"fields_get|fields_require|io_point|io_role|read_output_point")
    # The readers take these keys from a table or an argument.
    keys |= {"holding", "input", "coil", "discrete", "mass", "on", "off"}
    keys |= manual.keys_read_in("config/yaml", "fields_get")

    pages = "site-file units-of-measure assets tariffs units data sizing simulator".split()
    pages += "devices bacnet points-with-parts".split()
    documented = manual.documented_keys(*pages)
    documented |= manual.documented_keys("mqtt", "scada", section="Settings")

    assert documented == keys


def test_the_reference_cases_load_unchanged(rhems, shared):
    sites = sorted((shared / "cases").glob("*.yaml"))
    assert sites

    for site in sites:
        assert rhems.run("check", site).returncode == 0, site
