# An invented central plant: three chillers with a stratified tank, and two steam boilers with a heat exchanger.
# None of them takes a setpoint in kW. docs/chiller-plant.md explains this file. Its data is synthetic, and repeats.
# rhems plan config/examples/chiller-plant.yaml --at 2026-03-02T00:00
version: 1
name: chiller-plant
timezone: Europe/Berlin
currency: EUR
horizon:
  - {step: 15min, count: 8}
  - {step: 1h, count: 22}
data: [{file: synthetic.csv, repeat: true}]

control: {period: 5s}
devices:
  meter: {modbus: "tcp://127.0.0.1:1502", unit_id: 1}
  cooling_plc: {modbus: "tcp://127.0.0.1:1503", unit_id: 1, heartbeat: {holding: 0}}
  boiler_plc: {modbus: "tcp://127.0.0.1:1504", unit_id: 1, heartbeat: {holding: 0}}

maps:
  chiller:
    run: {coil: 0}
    running: {discrete: 0}
    fault: {discrete: 1}
    local: {discrete: 2}
    output: {input: 0, type: u16}
    limit: {holding: 0, type: u16, unit: percent}
    consumes: {electricity: {input: 1, type: u16, scale: 0.1}}
  boiler:
    run: {coil: 0}
    running: {discrete: 0}
    fault: {discrete: 1}
    local: {discrete: 2}
    output: {input: 0, type: u16}
    consumes: {gas: {input: 1, type: u16}}

carriers:
  electricity: {}
  gas: {}
  chilled_water:
    supply: # in degrees Celsius
      target: 5.5
      band: 1.5
      short_when: above
      io: {device: cooling_plc, value: {input: 0, type: i16, scale: 0.01}}
  steam: {}
  hot_water: {}

networks:
  grid:
    carrier: electricity
    buy:
      by_time:
        - {days: weekdays, from: "12:00", to: "18:00", value: 0.26}
        - {days: weekdays, from: "07:00", to: "22:00", value: 0.17}
        - {value: 0.10}
    max_import: 2500
    demand_charge: {price: 14, per: month, interval: 15min, peak_so_far: 1550}
    response_time: 2s
    io: {device: meter, power: {input: 0, type: f32}}
  gas_main: {carrier: gas, buy: 0.05}

loads:
  buildings: # The grid meter, less the chillers, gives this load.
    carrier: electricity
    power: {column: electricity, scale: 1300}
  cooling:
    carrier: chilled_water
    power: {column: cooling, scale: 3600}
    io: {device: cooling_plc, power: {input: 1, type: u16}}
  heating:
    carrier: hot_water
    power: {column: heat, scale: 1600}
    io: {device: boiler_plc, power: {input: 0, type: u16}}

units:
  chiller: # The electricity includes each chiller's pumps and tower fan.
    count: 3
    self_regulating: true
    produces: {chilled_water: [350, 1000, 1400]}
    consumes: {electricity: [105, 195, 285]}
    start_cost: 8
    min_up: 30min
    min_down: 20min
    response_time: 2min
    io:
      - {device: cooling_plc, map: chiller, shift: 100}
      - {device: cooling_plc, map: chiller, shift: 200}
      - {device: cooling_plc, map: chiller, shift: 300}
  boiler:
    count: 2
    self_regulating: true
    produces: {steam: [250, 1000]}
    consumes: {gas: [315, 1190]}
    start_cost: 3
    min_up: 30min
    min_down: 15min
    initial: {running: true}
    io:
      - {device: boiler_plc, map: boiler, shift: 100}
      - {device: boiler_plc, map: boiler, shift: 200}
  exchanger:
    passive: true
    produces: {hot_water: [0, 1960]}
    consumes: {steam: [0, 2000]}
    io: [{device: boiler_plc, output: {input: 1, type: u16}}]

storages:
  tank: # 1,500 m3 of water, with 7 K between supply and return
    carrier: chilled_water
    passive: true
    capacity: 12000
    max_charge: 2000
    max_discharge: 2400
    discharge_limit: [{soc: 0, power: 600}, {soc: 0.15, power: 2400}]
    loss_per_hour: 0.001
    min_soc: 0.05
    initial_soc: 0.4
    temperatures: {empty: 12.5, full: 5.5}
    io:
      device: cooling_plc
      power: {input: 2, type: i16}
      temperatures:
        - {input: 10, type: i16, scale: 0.01}
        - {input: 11, type: i16, scale: 0.01}
        - {input: 12, type: i16, scale: 0.01}
        - {input: 13, type: i16, scale: 0.01}
        - {input: 14, type: i16, scale: 0.01}
        - {input: 15, type: i16, scale: 0.01}
        - {input: 16, type: i16, scale: 0.01}
        - {input: 17, type: i16, scale: 0.01}
