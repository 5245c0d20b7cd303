# An invented campus with CHP, boilers, chillers, a battery, two tanks and PV. Its data is synthetic, and repeats.
# rhems plan config/examples/campus.yaml --at 2026-03-02T00:00
version: 1
name: example-campus
timezone: Europe/Berlin
currency: EUR
horizon:
  - {step: 15min, count: 8}
  - {step: 1h, count: 22}
data: [{file: synthetic.csv, repeat: true}]

control: {period: 1s, replan: 5min, solve_time: 10s, allow_commands: true}
mqtt: {url: "mqtt://127.0.0.1:1883"}
devices:
  meters: {modbus: "tcp://127.0.0.1:1502", unit_id: 1}
  bess: {modbus: "tcp://127.0.0.1:1503", unit_id: 1}
  heating: {modbus: "tcp://127.0.0.1:1504", unit_id: 1}
  cooling: {modbus: "tcp://127.0.0.1:1504", unit_id: 2}

carriers:
  electricity: {}
  gas: {}
  heat: {dump: true}
  cooling: {dump: true}

networks:
  grid:
    carrier: electricity
    # The spot price, plus a network fee that is higher on working days.
    buy: {column: spot, by_time: [{days: weekdays, from: "07:00", to: "20:00", value: 0.06}, {value: 0.02}]}
    sell: {column: spot, offset: -0.01}
    max_import: 2600
    max_export: 500
    demand_charge: {price: 11, per: month, interval: 15min, peak_so_far: 1700}
    io: {device: meters, power: {input: 0, type: i32, order: cdab, scale: 0.001}}
  gas_main: {carrier: gas, buy: 0.052}

loads:
  buildings:
    carrier: electricity
    power: {column: electricity, scale: 2500}
    io: {device: meters, power: {input: 2, type: f32}}
  hot_water:
    carrier: heat
    power: {column: heat, scale: 2800}
    io: {device: meters, power: {input: 4, type: f32}}
  chilled_water:
    carrier: cooling
    power: {column: cooling, scale: 2600}
    io: {device: meters, power: {input: 6, type: f32}}

renewables:
  pv:
    carrier: electricity
    power: {column: sun, scale: 1200}
    max_power: 1200
    io: {device: bess, power: {input: 20, type: u16, scale: 0.1}, limit: {holding: 20, type: u16, scale: 0.1}}

units:
  chp:
    count: 3
    produces: {electricity: [200, 300, 400], heat: [270, 365, 450]}
    consumes: {gas: [560, 780, 1000]}
    start_cost: 14
    running_cost: 4.5
    min_up: 2h
    min_down: 1h
    io:
    - {device: heating, running: {discrete: 0}, run: {coil: 0},
       output: {input: 0, type: u16}, setpoint: {holding: 0, type: u16},
       consumes: {gas: {input: 20, type: u16}}, produces: {heat: {input: 26, type: u16}}}
    - {device: heating, running: {discrete: 1}, run: {coil: 1},
       output: {input: 1, type: u16}, setpoint: {holding: 1, type: u16},
       consumes: {gas: {input: 21, type: u16}}, produces: {heat: {input: 27, type: u16}}}
    - {device: heating, running: {discrete: 2}, run: {coil: 2},
       output: {input: 2, type: u16}, setpoint: {holding: 2, type: u16},
       consumes: {gas: {input: 22, type: u16}}, produces: {heat: {input: 28, type: u16}}}
  boiler:
    count: 3
    produces: {heat: [200, 1000]}
    consumes: {gas: [235, 1090]}
    start_cost: 2
    min_up: 30min
    io:
    - {device: heating, running: {discrete: 3}, run: {coil: 3},
       output: {input: 3, type: u16}, setpoint: {holding: 3, type: u16},
       consumes: {gas: {input: 23, type: u16}}}
    - {device: heating, running: {discrete: 4}, run: {coil: 4},
       output: {input: 4, type: u16}, setpoint: {holding: 4, type: u16},
       consumes: {gas: {input: 24, type: u16}}}
    - {device: heating, running: {discrete: 5}, run: {coil: 5},
       output: {input: 5, type: u16}, setpoint: {holding: 5, type: u16},
       consumes: {gas: {input: 25, type: u16}}}
  chiller:
    count: 3
    produces: {cooling: [200, 600, 900]}
    consumes: {electricity: [58, 112, 185]}
    start_cost: 2
    min_up: 30min
    min_down: 15min
    io:
    - {device: cooling, running: {discrete: 0}, run: {coil: 0},
       output: {input: 0, type: u16}, setpoint: {holding: 0, type: u16},
       consumes: {electricity: {input: 20, type: u16, scale: 0.1}}}
    - {device: cooling, running: {discrete: 1}, run: {coil: 1},
       output: {input: 1, type: u16}, setpoint: {holding: 1, type: u16},
       consumes: {electricity: {input: 21, type: u16, scale: 0.1}}}
    - {device: cooling, running: {discrete: 2}, run: {coil: 2},
       output: {input: 2, type: u16}, setpoint: {holding: 2, type: u16},
       consumes: {electricity: {input: 22, type: u16, scale: 0.1}}}
  absorber:
    count: 2
    produces: {cooling: [150, 500]}
    consumes: {heat: [220, 660], electricity: [6, 9]}
    start_cost: 4
    min_up: 2h
    min_down: 1h
    io:
    - {device: cooling, running: {discrete: 3}, run: {coil: 3},
       output: {input: 3, type: u16}, setpoint: {holding: 3, type: u16},
       consumes: {heat: {input: 23, type: u16}}}
    - {device: cooling, running: {discrete: 4}, run: {coil: 4},
       output: {input: 4, type: u16}, setpoint: {holding: 4, type: u16},
       consumes: {heat: {input: 24, type: u16}}}

storages:
  battery:
    carrier: electricity
    capacity: 1600
    max_charge: 800
    max_discharge: 800
    charge_efficiency: 0.96
    discharge_efficiency: 0.96
    min_soc: 0.1
    max_soc: 0.95
    initial_soc: 0.5
    wear_cost: 0.015
    io:
      device: bess
      soc: {input: 0, type: u16, scale: 0.001}
      power: {input: 1, type: i32, order: cdab, scale: 0.001}
      setpoint: {holding: 10, type: i16}
  hot_tank:
    carrier: heat
    capacity: 4500
    max_charge: 1400
    max_discharge: 1400
    loss_per_hour: 0.003
    initial_soc: 0.5
    io:
      device: heating
      soc: {input: 10, type: u16, scale: 0.0001}
      power: {input: 11, type: i16}
      setpoint: {holding: 10, type: i16}
  cold_tank:
    carrier: cooling
    capacity: 5000
    max_charge: 1400
    max_discharge: 1400
    loss_per_hour: 0.003
    initial_soc: 0.5
    io:
      device: cooling
      soc: {input: 10, type: u16, scale: 0.0001}
      power: {input: 11, type: i16}
      setpoint: {holding: 10, type: i16}
