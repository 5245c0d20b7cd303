"""The daemon and the probe against pymodbus, over each transport."""
import pytest

from tests.support.devices import Registers
from tests.support.processes import wait_until

SITE = """version: 1
name: lab
horizon: [{{step: 15min, count: 4}}]
control: {{period: 200ms, stale_after: 5s}}
maps:
  meter: {{power: {{holding: 0, type: i16, scale: {scale}, scale_factor: 1}}}}
devices:
  meters: {{modbus: "{url}", unit_id: 3, timeout: 2s, points: {{oil: {{holding: 12, type: i16, offset: -40}}}}}}
  bess:
    {{modbus: "{url}", unit_id: 4, timeout: 2s, heartbeat: {{holding: 20}}, enable: {{holding: 21}},
      revert_timer: {{holding: 22, scale: 0.1}}, revert_after: 30s}}
carriers: {{power: {{}}}}
networks: {{grid: {{carrier: power, buy: 0.2, max_import: 500, io: {{device: meters, map: meter}}}}}}
loads: {{site: {{carrier: power, power: 300, io: {{device: meters, power: {{holding: 10, type: u16}}}}}}}}
storages:
  battery:
    {{carrier: power, capacity: 9000, max_charge: 400, max_discharge: 400, final_soc: 0.6, wear_cost: 0.5,
      io: {{device: bess, soc: {{holding: 0, type: u16, scale: 0.001}}, power: {{holding: 1, type: i16}},
           setpoint: {{holding: 10, type: i16, function: 16}}}}}}
"""
UNITS = {3: {0: 70, 1: 1, 10: 700, 12: 95}, 4: {0: 600, 1: 0, 10: 0, 20: 0, 21: 0, 22: 0}}


@pytest.mark.parametrize("transport", ["tcp", "rtu+tcp", "rtu"])
def test_two_devices_on_one_line_are_read_across_gaps_and_written(rhems, processes, tmp_path, transport):
    line = Registers(processes, tmp_path, UNITS, transport)
    (tmp_path / "site.yaml").write_text(SITE.format(url=line.url, scale=1))
    points = rhems.run("probe", tmp_path / "site.yaml", "--json").json()["points"]
    assert (points["networks.grid.power"]["raw"], points["networks.grid.power"]["value"]) == ("0046 e1", 700)
    assert points["devices.meters.points.oil"]["value"] == 55
    assert line.writes() == []

    daemon = rhems.start("run", tmp_path / "site.yaml")
    wait_until(lambda: line.written().get(10) in range(200, 204), "the battery's setpoint")
    wait_until(
        lambda: len({write["values"][0] for write in line.writes() if write["address"] == 20}) > 2, "heartbeats"
    )
    assert (line.written()[21], line.written()[22]) == (1, 300)
    assert {write["function"] for write in line.writes() if write["address"] == 10} == {16}
    assert daemon.stop() == 0
    assert (line.written()[10], line.written()[21]) == (0, 0)
    assert "alarm" not in daemon.stderr


@pytest.mark.parametrize(
    "scale, finding",
    [
        (1, None),
        (-1, "networks.grid.power had the other sign"),
        (0.1, "networks.grid.power had 10 times its scale"),
    ],
)
def test_the_probe_finds_a_wrong_sign_or_scale(rhems, processes, tmp_path, scale, finding):
    (tmp_path / "site.yaml").write_text(SITE.format(url=Registers(processes, tmp_path, UNITS).url, scale=scale))
    result = rhems.run("probe", tmp_path / "site.yaml")

    assert result.returncode == bool(finding)
    assert (finding or "Every point answers") in result.stdout
