"""The keys for plant that regulates itself, forms an island or has a header, through `rhems check`."""
import pytest

SITE = """\
version: 1
name: plant
horizon: [{step: 1h, count: 2}]
control: {loop_delay: 4s, loop_gain: 0.5, start_delay: 30s, smoothing: 1min}
devices:
  plc: {modbus: "tcp://192.0.2.1", unit_id: 1}
carriers:
  electricity: {}
  heat: {}
  cooling:
    supply: {target: 6, band: 1, short_when: above, io: {device: plc, value: {input: 0, type: f32}}}
networks:
  grid: {carrier: electricity, buy: 0.2, response_time: 2s}
units:
  chiller:
    self_regulating: true
    produces: {cooling: [100, 500]}
    consumes: {electricity: [30, 100]}
    io: [{device: plc, run: {coil: 0}, running: {discrete: 0}, limit: {holding: 0, type: u16, scale: 5}}]
  exchanger:
    passive: true # converter
    produces: {heat: [0, 90]}
    consumes: {electricity: [0, 100]}
storages:
  battery:
    carrier: electricity
    capacity: 100
    max_charge: 50
    max_discharge: 50
    forms_grid: true
    charge_limit: [{soc: 0.8, power: 50}, {soc: 0.95, power: 10}]
    io:
      device: plc
      soc: {input: 2, type: f32}
      setpoint: {holding: 1, type: i16}
      max_charge: {input: 4, type: u16}
      max_discharge: {input: 5, type: u16}
  tank:
    carrier: cooling
    passive: true # tank
    capacity: 2000
    max_charge: 400
    max_discharge: 400
    temperatures: {empty: 12, full: 5}
    io: {device: plc, temperatures: [{input: 6, type: f32}, {input: 8, type: f32}]}
"""


def check(rhems, tmp_path, text, *options):
    (tmp_path / "site.yaml").write_text(text)
    return rhems.run("check", tmp_path / "site.yaml", *options)


def test_plant_without_setpoints_can_be_run(rhems, tmp_path):
    report = check(rhems, tmp_path, SITE, "--json").json()

    assert report["runnable"]
    assert report["points"] == 10


@pytest.mark.parametrize(
    "right, wrong, cause",
    [
        ("loop_gain: 0.5", "loop_gain: 2", "loop_gain: "),
        ("response_time: 2s", "response_time: 2h", "the limit is 1h"),
        ("band: 1,", "band: 0,", "band: "),
        (" short_when: above,", "", "'short_when' is missing"),
        (", value: {input: 0, type: f32}", "", "'value' is missing"),
        ("limit: {holding: 0", "setpoint: {holding: 0", "a self-regulating machine has none"),
        ("u16, scale: 5", "u16, scale: 0.001", "500 does not fit its register"),
        ("self_regulating: true", "self_regulating: false", "only a unit with 'self_regulating: true'"),
        ("{cooling: [100, 500]}", "{cooling: [100, 500], heat: [1, 2]}\n    bypass: heat", "or second setpoint"),
        ("electricity: [0, 100]", "electricity: [5, 100]", "must begin at 0"),
        ("# converter", "\n    forms_grid: true", "cannot hold an island"),
        ("# converter", "\n    self_regulating: false", "always regulates itself"),
        ("# converter", "\n    initial: {running: false}", "always on"),
        ("# converter", "\n    io: [{device: plc, run: {coil: 1}}]", "takes no commands"),
        ("forms_grid: true", "passive: true", "the network grid takes up the imbalance of electricity"),
        ("# tank", "\n    forms_grid: true", "always takes up the imbalance"),
        ("plc, temperatures:", "plc, setpoint: {holding: 9, type: i16}, temperatures:", "passive storage has none"),
        ("plc, temperatures:", "plc, soc: {input: 20, type: f32}, temperatures:", "only one of the two"),
        ("[{input: 6, type: f32}, {input: 8, type: f32}]", "[]", "at least one point"),
        ("    temperatures: {empty: 12, full: 5}\n", "", "give the storage 'temperatures"),
        ("full: 5", "full: 12", "must differ"),
        ("soc: 0.95", "soc: 0.8", "'soc' must rise"),
    ],
)
def test_a_contradiction_is_refused_with_its_cause(rhems, tmp_path, right, wrong, cause):
    result = check(rhems, tmp_path, SITE.replace(right, wrong))

    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "removed, cause",
    [
        (", io: {device: plc, value: {input: 0, type: f32}}", ":11: cooling: its supply needs io.value"),
        (", temperatures: [{input: 6, type: f32}, {input: 8, type: f32}]", "tank: it needs io with soc or temp"),
        (" run: {coil: 0},", "chiller: to be controlled it needs io with run"),
    ],
)
def test_a_missing_point_only_keeps_the_site_from_being_run(rhems, tmp_path, removed, cause):
    result = check(rhems, tmp_path, SITE.replace(removed, ""))

    assert result.returncode == 0
    assert cause in result.stdout


def test_a_sizing_study_names_the_keys_that_it_cannot_model(rhems, tmp_path):
    study = SITE.replace("capacity: 100\n", "capacity: 100\n    build: {up_to: 2, cost: 1}\n") + "design: {}\n"
    errors = check(rhems, tmp_path, study).stderr

    assert errors.count("self_regulating: a sizing study assumes that all plant follows setpoints") == 1
    assert errors.count("passive: a sizing study assumes that all plant follows setpoints") == 2
    assert "charge_limit: a sizing study supports this key only on plant that exists" in errors
    assert "forms_grid: a sizing study supports this key only on plant that exists" in errors
