# An invented microgrid that can run as an island, with a heating loop that regulates itself. Its data is synthetic.
# rhems plan config/examples/microgrid.yaml --at 2026-03-02T00:00
version: 1
name: example-microgrid
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 15min, count: 8}, {step: 1h, count: 6}]
data: [{file: synthetic.csv, repeat: true}]
control: {period: 1s, replan: 5min, solve_time: 2s, start_timeout: 1min}

maps:
  engine:
    running: {discrete: 0}
    fault: {discrete: 1}
    local: {discrete: 2}
    output: {input: 0, type: i16, scale: 0.1}
    setpoint: {holding: 0, type: u16, scale: 0.1}
    run: {coil: 0}

devices:
  switchgear: {modbus: "tcp://127.0.0.1:1520", unit_id: 1, timeout: 100ms, alive: {input: 20}}
  inverter: {modbus: "tcp://127.0.0.1:1521", unit_id: 1, timeout: 100ms, sunspec: true}
  bess: {modbus: "tcp://127.0.0.1:1522", unit_id: 1, timeout: 100ms, revert_after: 15s, alive: {input: 20}}
  engine_a: {modbus: "tcp://127.0.0.1:1523", unit_id: 1, timeout: 100ms, alive: {input: 20}}
  engine_b: {modbus: "tcp://127.0.0.1:1524", unit_id: 1, timeout: 100ms, alive: {input: 20}}
  boiler_house: {modbus: "tcp://127.0.0.1:1525", unit_id: 1, timeout: 100ms, alive: {input: 20}}

carriers:
  electricity: {reserve: {islanded: 20, for: 15min}}
  gas: {}
  heat:
    dump: true
    supply: {target: 75, band: 3, short_when: below, io: {device: boiler_house, value: {input: 0, type: i16, scale: 0.1}}}

networks:
  grid:
    carrier: electricity
    buy: {column: spot, offset: 0.03}
    sell: {column: spot, offset: -0.02}
    max_import: 300
    max_export: 50
    io: {device: switchgear, power: {input: 0, type: f32}, connected: {discrete: 0}}
  gas_main: {carrier: gas, buy: 0.09}

loads:
  clinic:
    carrier: electricity
    power: 100
    unserved_cost: 100
    io: {device: switchgear, power: {input: 2, type: f32}}
  houses:
    carrier: electricity
    power: {column: electricity, scale: 250}
    unserved_cost: 10
    io: {device: switchgear, power: {input: 4, type: f32}, shed: {coil: 0}}
  pumps:
    carrier: electricity
    power: 60
    unserved_cost: 2
    io: {device: switchgear, power: {input: 6, type: f32}, shed: {coil: 1}}
  heating:
    carrier: heat
    power: {column: heat, scale: 250}
    io: {device: boiler_house, power: {input: 2, type: f32}}

renewables:
  pv: {carrier: electricity, kind: solar, power: {column: sun, scale: 250}, max_power: 250, io: {device: inverter}}

units:
  engine:
    count: 2
    forms_grid: true
    produces: {electricity: [50, 180], heat: [70, 200]}
    consumes: {gas: [170, 500]}
    start_cost: 4
    running_cost: 2
    min_up: 10min
    min_down: 5min
    io: [{device: engine_a, map: engine}, {device: engine_b, map: engine}]
  boiler:
    self_regulating: true
    produces: {heat: [40, 350]}
    consumes: {gas: [48, 380]}
    start_cost: 0.5
    io: [{device: boiler_house, running: {discrete: 0}, fault: {discrete: 1}, output: {input: 4, type: u16}, run: {coil: 0}}]

storages:
  battery:
    carrier: electricity
    forms_grid: true
    capacity: 400
    max_charge: 250
    max_discharge: 250
    charge_efficiency: 0.96
    discharge_efficiency: 0.96
    min_soc: 0.1
    max_soc: 0.95
    initial_soc: 0.6
    wear_cost: 0.05
    io:
      device: bess
      soc: {input: 0, type: u16, scale: 0.001}
      power: {input: 1, type: i16}
      max_charge: {input: 2, type: u16}
      max_discharge: {input: 3, type: u16}
      fault: {discrete: 0}
      local: {discrete: 1}
      setpoint: {holding: 0, type: i16}
  tank:
    carrier: heat
    passive: true
    capacity: 300
    max_charge: 200
    max_discharge: 200
    initial_soc: 0.5
    temperatures: {empty: 45, full: 80}
    io:
      device: boiler_house
      temperatures:
      - {input: 5, type: i16, scale: 0.1}
      - {input: 6, type: i16, scale: 0.1}
      - {input: 7, type: i16, scale: 0.1}
