"""Data files as people save them, through `rhems series`."""
import csv
import json

import pytest

CLEAN = [("2025-01-13T12:00:00Z", 1234.5), ("2025-01-13T13:00:00Z", None), ("2025-01-13T14:00:00Z", -2.25)]
FORMS = {
    "german": "Zeit;Last\r\n13.01.2025 13:00;1.234,5\r\n13.01.2025 14:00;-\r\n13.01.2025 15:00;-2,25\r\n",
    "american": 'Date,Time,Load\n1/13/2025,1:00 PM,"1,234.5"\n1/13/2025,2:00 PM,n/a\n1/13/2025,3:00 PM,-2.25\n',
    "epoch": "ts\tload\n1736769600\t1234.5\n1736773200\t\n1736776800\t-2.25\n",
    "newest first": "time|load\n2025-01-13 15:00|-2.25\n2025-01-13 14:00|\n2025-01-13 13:00|1234.5\n",
    "titled": "Meter 4\n\nTIME,load\n"
    "2025-01-13T12:00Z,1234.5\n\n2025-01-13T13:00Z,\n2025-01-13T14:00Z,-2.25\nTotal,9\n",
    "ending": "end,load\n2025-01-13 14:00,1234.5\n2025-01-13 15:00,\n2025-01-13 16:00,-2.25\n",
    "ranges": "time;load\n13.01.2025 13:00 - 13.01.2025 14:00;1234,5\n13.01.2025 15:00 - 13.01.2025 16:00;-2,25\n",
    "reply": json.dumps({"unix_seconds": [1736769600, 1736773200, 1736776800], "price": [1234.5, None, -2.25]}),
}


@pytest.fixture
def series(rhems, tmp_path):
    def run(text, *options, encoding="utf-8"):
        (tmp_path / "in.csv").write_bytes(text.encode(encoding))
        return rhems.run("series", tmp_path / "in.csv", "--timezone", "Europe/Berlin", *options)

    return run


def rows(result):
    assert result.returncode == 0, result.stderr
    _, *table = csv.reader(result.stdout.splitlines())
    return [(time, float(value) if value else None) for time, value, *_ in table]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(series, form):
    assert rows(series(FORMS[form])) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_encoding_keeps_names_and_values(series, encoding):
    result = series(FORMS["german"].replace("Last", "Wärme"), encoding=encoding)
    assert rows(result) == CLEAN
    assert result.stdout.startswith("time,Wärme\n")


def test_the_repeated_hour_is_taken_in_order(series):
    text = "time,load\n" + "".join(f"2024-10-27 0{hour}:00,{i}\n" for i, hour in enumerate([1, 2, 2, 3]))
    assert [time[11:13] for time, _ in rows(series(text))] == ["23", "00", "01", "02"]


@pytest.mark.parametrize(
    "text, cause, option, first",
    [
        ("time,a\n03/04/2025 02:00,1\n03/04/2025 03:00,2\n", "dates", "day_first", ("2025-04-03T00:00:00Z", 1)),
        (
            "time;a\n2025-04-03 02:00;1,234\n2025-04-03 03:00;2,345\n",
            "decimal",
            "point",
            ("2025-04-03T00:00:00Z", 1234),
        ),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(series, text, cause, option, first):
    refused = series(text)

    assert refused.returncode == 2
    assert "in.csv:2:" in refused.stderr
    assert cause in refused.stderr
    assert rows(series(text, f"--{cause}", option))[0] == first


def test_an_hour_that_the_clocks_skip_is_refused(series):
    result = series("time,a\n2025-03-30 01:00,1\n2025-03-30 02:00,2\n2025-03-30 03:00,3\n")

    assert result.returncode == 2
    assert "in.csv:3:" in result.stderr
    assert "does not exist" in result.stderr


@pytest.mark.parametrize("kind, powers", [("interval", [40, 48, 60]), ("counter", [8, 12, None])])
def test_energy_becomes_power(series, kind, powers):
    text = "time,a\n2025-01-13 13:00,10\n2025-01-13 13:15,12\n2025-01-13 13:30,15\n"
    assert [value for _, value in rows(series(text, "--energy", kind))] == powers


def test_a_site_gets_a_column_in_its_own_units(rhems, tmp_path):
    (tmp_path / "in.csv").write_text(
        "time,load [MW],spot [EUR/MWh]\n2025-01-13T12:00Z,0.5,80\n2025-01-13T13:00Z,1,90\n"
    )
    (tmp_path / "site.yaml").write_text(
        "version: 1\nname: a\nhorizon: [{step: 1h, count: 2}]\ndata: [in.csv]\ncarriers: {power: {}}\n"
        "networks: {grid: {carrier: power, buy: spot}}\nloads: {site: {carrier: power, power: load}}\n"
    )
    plan = rhems.run("plan", tmp_path / "site.yaml", "--at", "2025-01-13T12:00Z", "--json").json()

    assert plan["cost"] == pytest.approx(500 * 0.08 + 1000 * 0.09)


def test_the_providers_files_are_read(rhems, shared):
    exports = shared / "data/exports"
    for path in exports.iterdir():
        assert len(rows(rhems.run("series", path, "--timezone", "Europe/Berlin"))) >= 2, path
    smard = exports / "smard_2024_dst.csv"
    prices = dict(
        rows(rhems.run("series", smard, "--timezone", "Europe/Berlin", "--column", "Deutschland/Luxemburg"))
    )

    assert (prices["2024-10-27T00:00:00Z"], prices["2024-10-27T01:00:00Z"]) == (82.23, 80.43)
