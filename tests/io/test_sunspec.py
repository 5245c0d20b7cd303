"""SunSpec against a real inverter's registers, and against devices laid out from the official model definitions."""
import json
import struct

import pytest

from tests.support.devices import Registers
from tests.support.processes import wait_until
from tests.support.rhems import ROOT

MARKER = [0x5375, 0x6E53]  # "SunS"
COMMON_MODEL = 1
END_MODEL = [0xFFFF, 0]
MISSING = {"int16": [0x8000], "sunssf": [0x8000], "int32": [0x8000, 0], "float32": [0x7FC0, 0]}


class Layout:
    """The registers of a device that has these models, each given as {point name: raw value}."""

    def __init__(self, shared, models, base=40000):
        words = list(MARKER)
        self.addresses = {}
        for number, values in {COMMON_MODEL: {}, **models}.items():
            definition = json.loads((shared / f"data/sunspec/models/model_{number}.json").read_text())
            points = definition["group"]["points"]
            length_without_header = sum(point["size"] for point in points) - 2
            values = {"ID": number, "L": length_without_header, **values}

            for point in points:
                self.addresses[point["name"]] = base + len(words)
                words += self.encode(point, values.get(point["name"]))

        self.units = {1: dict(enumerate(words + END_MODEL, base))}

    @staticmethod
    def encode(point, value):
        kind = point["type"]
        size = point["size"]
        if value is None:
            filler = 0 if kind.startswith(("acc", "string")) else 0xFFFF
            return MISSING.get(kind, [filler] * size)

        if kind == "float32":
            packed = struct.pack(">f", value)
        else:
            packed = (value % 65536**size).to_bytes(2 * size, "big")
        return list(struct.unpack(f">{size}H", packed))

    def written(self, device):
        written = device.written()
        return {name: written[address] for name, address in self.addresses.items() if address in written}


def test_a_real_inverter_reads_right(rhems, processes, shared, tmp_path):
    words = (shared / "data/sunspec/sma_sunnyboy/registers.txt").read_text().split("\n", 1)[1].split()
    registers = {40000 + i: int(word, 16) for i, word in enumerate(words) if word != "----"}
    device = Registers(processes, tmp_path, {126: registers})
    report = rhems.run("probe", device.url, "--unit-id", 126, "--json").json()

    assert (report["manufacturer"], report["model"]) == ("SMA", "SB3.6-1AV-41")
    assert device.writes() == []
    assert report["readings"]["rated_power_w"] == 3680
    assert report["readings"]["energy_wh"] == 29479140
    assert report["readings"]["power_w"] is None
    assert "not available" in rhems.run("probe", device.url, "--unit-id", 126).stdout


INVERTER = {"power_w": 12300, "energy_wh": 70000, "voltage_v": 230, "current_a": 5, "frequency_hz": 50}
METER = {
    "meter_power_w": -12300,
    "meter_imported_wh": 70000,
    "meter_exported_wh": 90,
    "voltage_v": 230,
    "current_a": 5,
    "frequency_hz": 50,
}
FACTORS = {"W_SF": 2, "WH_SF": 0, "TotWh_SF": 0, "V_SF": -1, "A_SF": 0, "Hz_SF": -2}


@pytest.mark.parametrize(
    "base, models, readings",
    [
        (0, {102: {**FACTORS, "W": 123, "WH": 70000, "PhVphA": 2300, "A": 5, "Hz": 5000}}, INVERTER),
        (50000, {113: {"W": 12300, "WH": 70000, "PhVphA": 230, "A": 5, "Hz": 50}}, INVERTER),
        (
            40000,
            {701: {**FACTORS, "W": 123, "TotWhInj": 70000, "LNV": 2300, "A": 5, "Hz": 5000}, 703: {"ES": 1}},
            {**INVERTER, "may_enter_service": 1},
        ),
        (
            40000,
            {204: {**FACTORS, "W": -123, "TotWhImp": 70000, "TotWhExp": 90, "PhV": 2300, "A": 5, "Hz": 5000}},
            METER,
        ),
        (40000, {211: {"W": -12300, "TotWhImp": 70000, "TotWhExp": 90, "PhV": 230, "A": 5, "Hz": 50}}, METER),
        (
            40000,
            {
                122: {"ActWh": 2**33},
                802: {
                    "SoC": 555,
                    "SoC_SF": -1,
                    "WHRtg": 9,
                    "WHRtg_SF": 3,
                    "W": -4,
                    "W_SF": 1,
                    "WChaRteMax": 7,
                    "WChaDisChaMax_SF": 0,
                },
            },
            {
                "energy_wh": 2**33,
                "soc_percent": 55.5,
                "capacity_wh": 9000,
                "battery_power_w": -40,
                "max_charge_w": 7,
            },
        ),
    ],
)
def test_each_family_of_models_reads_right(rhems, processes, shared, tmp_path, base, models, readings):
    device = Registers(processes, tmp_path, Layout(shared, models, base).units)

    report = rhems.run("probe", device.url, "--json").json()

    available = {name: value for name, value in report["readings"].items() if value is not None}

    assert report["base"] == base
    assert available == readings


SITE = """version: 1
name: lab
horizon: [{{step: 15min, count: 4}}]
control: {{period: 100ms, stale_after: 5s}}
devices:
  meter: {{modbus: "{meter}", unit_id: 1, timeout: 2s}}
  it: {{modbus: "{url}", unit_id: 1, timeout: 2s, sunspec: true, revert_after: 45s}}
carriers: {{power: {{}}}}
networks:
  grid: {{carrier: power, buy: 0.2, max_import: 0, io: {{device: meter, power: {{holding: 0, type: i16}}}}}}
loads: {{site: {{carrier: power, power: 9}}}}
{asset}
"""
PV = "renewables: {pv: {carrier: power, power: 40, io: {device: it}}}"
BATTERY = (
    "storages: {battery: {carrier: power, capacity: 9000, max_charge: 50, max_discharge: 50, io: {device: it}}}"
)


@pytest.mark.parametrize(
    "asset, grid_kw, models, expected, switch",
    [
        (
            PV,
            -10,
            {101: {"W": 400, "W_SF": 2}, 121: {"WMax": 500, "WMax_SF": 2}, 123: {"WMaxLimPct_SF": -1}},
            {"WMaxLimPct": 600, "WMaxLimPct_RvrtTms": 45},
            "WMaxLim_Ena",
        ),
        (
            PV,
            -10,
            {701: {"W": 400, "W_SF": 2}, 702: {"WMaxRtg": 500, "W_SF": 2}, 704: {"WMaxLimPct_SF": 0}},
            {"WMaxLimPct": 60, "WMaxLimPctEnaRvrt": 0},
            "WMaxLimPctEna",
        ),
        (
            BATTERY,
            -10,
            {
                103: {"W": 0, "W_SF": 0},
                124: {"WChaMax": 500, "WChaMax_SF": 2, "ChaState": 50, "ChaState_SF": 0, "InOutWRte_SF": -1},
            },
            {"OutWRte": 65536 - 200, "InWRte": 200, "ChaGriSet": 1, "InOutWRte_RvrtTms": 45},
            "StorCtl_Mod",
        ),
        (
            BATTERY,
            10,
            {701: {"W": 0, "W_SF": 0}, 704: {"WSet_SF": 1}, 713: {"SoC": 50, "Pct_SF": 0}},
            {"WSetMod": 1, "WSet": 0, "WSetEnaRvrt": 0},
            "WSetEna",
        ),
        (
            BATTERY,
            10,
            {
                701: {"W": 0, "W_SF": 0},
                702: {"WMax": 500, "W_SF": 2},
                704: {"WSetPct_SF": 0},
                713: {"SoC": 50, "Pct_SF": 0},
            },
            {"WSetMod": 0, "WSetPct": 20},
            "WSetEna",
        ),
    ],
)
def test_controls_are_set_with_their_timer_and_released_on_exit(
    rhems, processes, shared, tmp_path, asset, grid_kw, models, expected, switch
):
    layout = Layout(shared, models)
    device = Registers(processes, tmp_path, layout.units)
    meter = Registers(processes, tmp_path, {1: {0: grid_kw % 65536}})
    (tmp_path / "site.yaml").write_text(SITE.format(url=device.url, meter=meter.url, asset=asset))
    daemon = rhems.start("run", tmp_path / "site.yaml")
    wait_until(
        lambda: layout.written(device).get(switch) and expected.items() <= layout.written(device).items(),
        "the controls",
    )
    if "WSet" in expected:
        assert [device.written()[layout.addresses[name] + 1] for name in ("WSet", "WSetRvrtTms")] == [1000, 45]

    assert daemon.stop() == 0
    assert layout.written(device)[switch] == 0


def test_an_inverter_without_a_rating_gets_no_limit_and_raises_an_alarm(rhems, processes, shared, tmp_path):
    layout = Layout(shared, {101: {"W": 400, "W_SF": 2}, 123: {"WMaxLimPct_SF": -1, "WMaxLim_Ena": 1}})
    device = Registers(processes, tmp_path, layout.units)
    meter = Registers(processes, tmp_path, {1: {0: -10 % 65536}})
    (tmp_path / "site.yaml").write_text(SITE.format(url=device.url, meter=meter.url, asset=PV))
    daemon = rhems.start("run", tmp_path / "site.yaml")
    daemon.wait_for(lambda: "renewables.pv.limit" in daemon.stderr, "the alarm")

    assert daemon.stop() == 0
    assert layout.written(device) == {}


def test_the_simulator_speaks_sunspec_and_other_devices_are_told_apart(rhems):
    site = ROOT / "config/examples/lab.yaml"
    simulator = rhems.start_rig(site, "--start", "2026-03-09T12:00")
    battery, switchgear = (
        rhems.run("probe", f"tcp://127.0.0.1:{simulator.rig['ports'][i]}", "--json") for i in (2, 3)
    )

    assert battery.json()["readings"]["soc_percent"] == 60
    assert battery.json()["readings"]["capacity_wh"] == 300000
    assert switchgear.returncode == 1
    assert "No SunSpec marker" in switchgear.stderr
    assert rhems.run("probe", site, "--rig", simulator.rig_path, "--json").json()["findings"] == []
