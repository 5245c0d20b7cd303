# A starter site for rhems: a grid connection, a building, PV, a battery and a boiler. Make it your own plant.
# Power is in kW, energy in kWh, and prices are per kWh. site-file.md in the manual has every key.
#
#   rhems check site.yaml     lists every mistake, with its line
#   rhems plan site.yaml      shows the next 24 hours
#   rhems sim site.yaml       plays the plant at the addresses below, and then, in a second terminal,
#   rhems run site.yaml       controls it
version: 1
name: my-site                     # MQTT topics begin with rhems/my-site
timezone: UTC                     # for tariffs and calendars, such as Europe/Berlin
currency: EUR

horizon:                          # how far each plan looks, and in what steps
  - {step: 15min, count: 8}
  - {step: 1h, count: 22}

# data: [prices.csv]              # files of prices, weather or past load; a column's name then stands for a number

control:
  shadow: true                    # nothing is written to any device until this is false
  allow_commands: false           # whether MQTT commands may change the plant
  state_dir: state                # history and saved state

mqtt: {url: "mqtt://127.0.0.1:1883"}

devices:                          # on a serial line: "rtu:///dev/ttyUSB0?baud=9600&parity=none"
  meter: {modbus: "tcp://127.0.0.1:1502", unit_id: 1}
  inverter: {modbus: "tcp://127.0.0.1:1503", unit_id: 1}
  boiler_house: {modbus: "tcp://127.0.0.1:1504", unit_id: 1}

carriers:                         # any names; each must balance
  electricity: {}
  gas: {}
  heat: {dump: true}              # a surplus may be let go

networks:
  grid:
    carrier: electricity
    buy:
      by_time:
        - {days: weekdays, from: "07:00", to: "21:00", value: 0.28}
        - {value: 0.16}
    sell: 0.06
    max_import: 400
    max_export: 150
    demand_charge: {price: 9, per: month, peak_so_far: 250}
    # Addresses count from 0. Power into the site is positive; `scale: -1` turns a sign round.
    io: {device: meter, power: {input: 0, type: f32}}
  gas_main: {carrier: gas, buy: 0.06}

loads:                            # `power` is a first guess; rhems learns the rest from the meters
  building:                       # it needs no meter, as the balance gives it
    carrier: electricity
    power: {by_time: [{days: weekdays, from: "08:00", to: "18:00", value: 300}, {value: 120}]}
  radiators:
    carrier: heat
    power: 150
    io: {device: boiler_house, power: {input: 0, type: f32}}

renewables:
  pv:
    carrier: electricity
    kind: solar
    power: {by_time: [{from: "10:00", to: "15:00", value: 80}, {value: 0}]}
    max_power: 150
    io: {device: inverter, power: {input: 10, type: f32}}

storages:
  battery:
    carrier: electricity
    capacity: 400
    max_charge: 150
    max_discharge: 150
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.1
    initial_soc: 0.5              # only for `rhems plan`; `rhems run` measures it
    wear_cost: 0.02
    io:
      device: inverter
      soc: {input: 0, type: u16, scale: 0.001}
      power: {input: 1, type: i16}            # discharge is positive
      setpoint: {holding: 0, type: i16}

units:                            # CHP, boilers, chillers and heat pumps are all described alike
  boiler:
    produces: {heat: [60, 300]}   # the datasheet's operating points, from least to full load
    consumes: {gas: [70, 325]}
    start_cost: 1
    min_up: 20min
    io:                           # one entry a machine
      - device: boiler_house
        running: {discrete: 0}
        output: {input: 2, type: u16}
        run: {coil: 0}
        setpoint: {holding: 0, type: u16}
