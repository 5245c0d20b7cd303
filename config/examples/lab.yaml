# An invented laboratory microgrid with every kind of field connection. Its data is synthetic. The scenarios use it.
# rhems plan config/examples/lab.yaml --at 2026-03-02T00:00
version: 1
name: example-lab
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 15min, count: 8}, {step: 1h, count: 6}]
data: [{file: synthetic.csv, repeat: true}]
control: {period: 1s, replan: 5min, solve_time: 2s, start_timeout: 1min, follow_timeout: 20s, allow_commands: true}

maps:
  engine:
    running: {input: 0, states: {0: 0, 1: 0, 2: 1}}  # 0 is stopped, 1 is starting, and 2 is running.
    fault: {input: 1, bits: 0}
    local: {input: 1, bits: 1}
    output: {input: 2, type: i16, scale: 0.1}
    setpoint: {holding: 0, type: u16, scale: 0.1, deadband: 0.5}
    run: {holding: 1, function: 16}

devices:
  meter: {modbus: "tcp://127.0.0.1:1510", unit_id: 200, timeout: 100ms, sunspec: true, meter: export_positive}
  inverter: {modbus: "tcp://127.0.0.1:1511", unit_id: 126, timeout: 100ms, sunspec: true}
  bess: {modbus: "tcp://127.0.0.1:1512", unit_id: 1, timeout: 100ms, sunspec: true, revert_after: 15s}
  switchgear:
    modbus: "tcp://127.0.0.1:1513"
    unit_id: 1
    timeout: 100ms
    alive: {input: 9}
    heartbeat: {holding: 0}
  engine_a: {modbus: "rtu+tcp://127.0.0.1:1514", unit_id: 1, timeout: 100ms}
  engine_b: {modbus: "rtu+tcp://127.0.0.1:1514", unit_id: 2, timeout: 100ms}
  boiler_house:
    modbus: "rtu:///tmp/rhems-lab-line?baud=115200&parity=none"
    unit_id: 5
    timeout: 100ms
    revert_timer: {holding: 2}
    revert_after: 30s

carriers:
  electricity: {reserve: {islanded: 20, for: 15min}}
  gas: {}
  heat: {dump: true}

networks:
  grid:
    carrier: electricity
    buy: {column: spot, offset: 0.03}
    sell: {column: spot, offset: -0.02}
    max_import: 400
    max_export: 50
    demand_charge: {price: 10, per: month, peak_so_far: 380}
    io: {device: meter, connected: {device: switchgear, discrete: 0}}
  gas_main: {carrier: gas, buy: 0.09}

loads:
  servers:
    carrier: electricity
    power: 150
    unserved_cost: 100
    io: {device: switchgear, power: {input: 0, type: i16, scale: 0.001, scale_factor: 1}}
  offices:
    carrier: electricity
    power: 120
    unserved_cost: 10
    io: {device: switchgear, power: {input: 2, type: f32, order: cdab}, shed: {coil: 0}}
  chargers:
    carrier: electricity
    power: 80
    unserved_cost: 1
    io: {device: switchgear, power: {input: 4, type: f32, order: cdab}, shed: {coil: 1}}
  heating:
    carrier: heat
    power: 100
    io: {device: boiler_house, power: {input: 6, type: u32, scale: 0.0001, counter: true}}

renewables:
  pv: {carrier: electricity, kind: solar, power: {column: sun, scale: 200}, max_power: 200, io: {device: inverter}}

units:
  engine:
    count: 2
    produces: {electricity: [50, 150], heat: [70, 170]}
    consumes: {gas: [170, 420]}
    start_cost: 4
    running_cost: 2
    min_up: 10min
    min_down: 5min
    io: [{device: engine_a, map: engine}, {device: engine_b, map: engine}]
  boiler:
    produces: {heat: [20, 250]}
    consumes: {gas: [24, 270]}
    start_cost: 0.5
    io:
    - {device: boiler_house, running: {input: 0}, output: {input: 1, type: u16},
       setpoint: {holding: 0, type: u16}, run: {holding: 1}}

storages:
  battery:
    carrier: electricity
    capacity: 300
    max_charge: 200
    max_discharge: 200
    charge_efficiency: 0.96
    discharge_efficiency: 0.96
    min_soc: 0.15
    max_soc: 0.95
    initial_soc: 0.6
    wear_cost: 0.05
    io: {device: bess}
  tank:
    carrier: heat
    capacity: 400
    max_charge: 150
    max_discharge: 150
    initial_soc: 0.5
    io:
      device: boiler_house
      soc: {input: 2, type: u16, scale: 0.0001}
      power: {input: 3, type: i16}
      setpoint: {holding: 3, type: i16}
