# What should an invented campus build beside its old boiler? The year of data and all prices are synthetic.
# rhems design config/examples/study.yaml --html study.html --site built.yaml
version: 1
name: example-study
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [year.csv]

design:
  lifetime_years: 15
  discount_rate: 0.05
  typical_days: 4                 # and the day of each carrier's highest demand
  slots: {plant_room: 4}
  areas: {roof: 9000}
co2: {price: 0.06}

carriers:
  electricity: {}
  gas: {}
  heat: {dump: true}
  cooling: {dump: true}

networks:
  grid:
    carrier: electricity
    buy: {column: spot, offset: 0.07}
    sell: {column: spot, offset: -0.02}
    max_export: 500
    co2: 0.35
    connection_cost: 60
  gas_main: {carrier: gas, buy: 0.05, co2: 0.2, connection_cost: 6}

loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 2500}}
  hot_water: {carrier: heat, power: {column: heat, scale: 3500}}
  chilled_water: {carrier: cooling, power: {column: cooling, scale: 2200}}

renewables:
  pv:                             # a copy is 100 kW on 600 square metres
    carrier: electricity
    power: {column: sun, scale: 100}
    build: {up_to: 30, cost: 85000, lifetime_years: 25, upkeep: 1200, area: {roof: 600}}

units:
  old_boiler:                     # it is there already
    produces: {heat: [300, 1500]}
    consumes: {gas: [370, 1700]}
  chp_400:
    produces: {electricity: [200, 400], heat: [270, 450]}
    consumes: {gas: [535, 1000]}
    start_cost: 14
    running_cost: 1.5
    energy_cost: 0.008
    min_up: 2h
    build: {up_to: 4, cost: 520000, upkeep: 6000, choice: chp, slot: plant_room}
  chp_550:
    produces: {electricity: [275, 550], heat: [345, 600]}
    consumes: {gas: [715, 1340]}
    start_cost: 18
    running_cost: 2
    energy_cost: 0.008
    min_up: 2h
    build: {up_to: 3, cost: 660000, upkeep: 7500, choice: chp, slot: plant_room}
  heat_pump:                      # any size from 250 to 1,500 kW, and the larger the more efficient
    produces: {heat: [100, 500]}
    consumes: {electricity: [40, 160]}
    build:
      up_to: 1
      cost: [{size: 0.5, cost: 200000}, {size: 1, cost: 320000}, {size: 3, cost: 720000}]
      fixed: {electricity: 10}
      subsidy: 4000
      slot: plant_room
  boiler:
    produces: {heat: [200, 1000]}
    consumes: {gas: [235, 1070]}
    start_cost: 2
    build: {up_to: 3, cost: 70000, slot: plant_room}
  chiller:
    produces: {cooling: [150, 700]}
    consumes: {electricity: [36, 135]}
    start_cost: 1.5
    build: {up_to: 4, cost: 110000}
  absorber:
    produces: {cooling: [150, 600]}
    consumes: {heat: [230, 820]}
    start_cost: 2
    build: {up_to: 2, cost: 150000}

storages:
  hot_tank:
    carrier: heat
    capacity: 1000
    max_charge: 300
    max_discharge: 300
    loss_per_hour: 0.003
    build: {up_to: 12, cost: [{size: 1, cost: 45000}, {size: 4, cost: 105000}, {size: 12, cost: 210000}]}
  battery:
    carrier: electricity
    capacity: 500
    max_charge: 250
    max_discharge: 250
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    build: {up_to: 4, cost: 160000, lifetime_years: 12}
