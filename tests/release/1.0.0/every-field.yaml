# An invented plant with one of everything that adds a field to a command's JSON or to an MQTT payload.
version: 1
name: pinned
currency: EUR
horizon: [{step: 15min, count: 2}, {step: 1h, count: 2}]
data: [{file: synthetic.csv, repeat: true}, gap.csv]
control: {period: 10s, replan: 5min, stale_after: 10min, allow_commands: true}
mqtt: {url: "mqtt://127.0.0.1:1883", home_assistant: true}
devices:
  plc: {modbus: "tcp://127.0.0.1:1510", unit_id: 1, timeout: 2s, points: {oil: {input: 9, type: i16}}}
  inverter: {modbus: "tcp://127.0.0.1:1511", unit_id: 1, timeout: 2s, sunspec: true}
carriers: {electricity: {}, gas: {}, heat: {dump: true}, cooling: {dump: true}, steam: {}}

networks:
  grid:
    carrier: electricity
    buy: {column: spot, offset: 0.06}
    sell: spot
    co2: 0.4
    demand_charge: {price: 10, peak_so_far: 500}
    io: {device: plc, power: {input: 0, type: f32}}
  gas_main: {carrier: gas, buy: 0.045}
  steam_main: {carrier: steam, buy: 0.1, max_import: 10}  # too small on purpose, so that there are alarms

loads:
  offices: {carrier: electricity, power: {column: electricity, scale: 900}}
  heating: {carrier: heat, power: with_gap, io: {device: plc, power: {input: 4, type: f32}}}
  laundry: {carrier: steam, power: 50, io: {device: plc, power: {input: 2, type: u32, scale: 0.001, counter: true}}}

renewables:
  pv: {carrier: electricity, power: {column: sun, scale: 200}, max_power: 200, io: {device: inverter}}

units:
  engine:
    polynomial:
      intervals: 2
      from: 0.5
      produces: {electricity: {scale: 200, terms: [0, 0.9, 0.1]}}
      consumes: {gas: {scale: 500, terms: [0, 1]}}
    revisions: [{duration: 1h, to: 2026-03-09T11:00Z}]
  turbine:
    region: true
    produces: {electricity: [20, 50, 40, 16], heat: [0, 0, 65, 26]}
    consumes: {gas: [72, 160, 160, 72]}
  package:
    parts:
      burner: {produces: {heat: [30, 200]}, consumes: {gas: [35, 220]}}
      absorber: {produces: {cooling: [8, 38]}, consumes: {heat: [12, 50]}}
  heat_pump:
    modes:
      heating: {produces: {heat: [20, 600]}, consumes: {electricity: [2, 60]}}
      cooling: {produces: {cooling: [100, 520]}, consumes: {electricity: [30, 125]}}
    must_run: [{}]

storages:
  battery: {carrier: electricity, capacity: 300, max_charge: 100, max_discharge: 100, initial_soc: 0.5}
