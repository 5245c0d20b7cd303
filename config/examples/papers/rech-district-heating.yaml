# Section 5.1 of Rech (2019), Energies 12(7): a CHP fleet that heats three supply areas and sells all its power.
# From the paper: the units, their least and full power and heat at 15 C (table 4), and the two tanks' volumes (at 40 K).
# Assumed: demand, prices and temperature (synthetic), efficiencies, region corners, starts, ramps, boiler sizes and
# tank power. The supply temperature is taken as constant.
# rhems plan config/examples/papers/rech-district-heating.yaml --at 2026-03-02T00:00
version: 1
name: rech-district-heating
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
co2: {price: 0.02}
carriers: {electricity: {}, heat_1: {}, heat_2: {}, heat_3: {}, gas: {}, coal: {}}
networks:
  market: {carrier: electricity, buy: 0, sell: spot, max_import: 0}
  gas_main: {carrier: gas, buy: 0.035, co2: 0.2}
  coal_yard: {carrier: coal, buy: 0.015, co2: 0.34}
loads:
  area_1: {carrier: heat_1, power: {column: heat, scale: 560000}}
  area_2: {carrier: heat_2, power: {column: heat, scale: 260000}}
  area_3: {carrier: heat_3, power: {column: heat, scale: 150000}}
units:
  st:
    region: true
    produces: {electricity: [162300, 324600, 264000, 132000], heat_1: [0, 0, 303800, 151900]}
    consumes: {coal: [440000, 800000, 800000, 440000]}
    starts:
      - {after: 0h, cost: 6000, ramp: 200000}
      - {after: 4h, cost: 12000, ramp: 120000, ramp_for: 2h}
      - {after: 8h, cost: 20000, ramp: 80000, ramp_for: 3h}
    ramp: 200000
    min_up: 6h
    min_down: 3h
    initial: {running: true, output: 200000}
  gt_1:
    varies_with: temperature
    tables:
      - {at: -10, produces: {electricity: [103950, 207790], heat_1: [176502, 284680]},
         consumes: {gas: [346317, 577194]}}
      - {at: 15, produces: {electricity: [94500, 188900], heat_1: [160456, 258800]},
         consumes: {gas: [314833, 524722]}}
    bypass: heat_1
    start_cost: [{after: 0h, cost: 1890}, {after: 6h, cost: 3780}]
    min_up: 2h
  cc:
    count: 2
    modes:
      one_turbine:
        region: true
        produces: {electricity: [53500, 107000, 94000, 47000], heat_2: [0, 0, 63000, 31500]}
        consumes: {gas: [122000, 210000, 210000, 122000]}
      two_turbines:
        region: true
        produces: {electricity: [107100, 214100, 188000, 94000], heat_2: [0, 0, 126500, 63250]}
        consumes: {gas: [240000, 412000, 412000, 240000]}
    start_cost: [{after: 0h, cost: 3000}, {after: 6h, cost: 6000}]
    ramp: 150000
    min_up: 3h
    min_down: 2h
  gt_2:
    varies_with: temperature
    tables:
      - {at: -10, produces: {electricity: [25740, 51370], heat_3: [65472, 105600]},
         consumes: {gas: [102740, 171233]}}
      - {at: 15, produces: {electricity: [23400, 46700], heat_3: [59520, 96000]},
         consumes: {gas: [93400, 155667]}}
    bypass: heat_3
    start_cost: [{after: 0h, cost: 470}, {after: 6h, cost: 930}]
    min_up: 2h
  gt_3:
    varies_with: temperature
    tables:
      - {at: -10, produces: {electricity: [27720, 55330], heat_3: [36555, 58960]},
         consumes: {gas: [82995, 138325]}}
      - {at: 15, produces: {electricity: [25200, 50300], heat_3: [33232, 53600]},
         consumes: {gas: [75450, 125750]}}
    bypass: heat_3
    start_cost: [{after: 0h, cost: 500}, {after: 6h, cost: 1010}]
    min_up: 2h
  boiler_1: {produces: {heat_1: [0, 600000]}, consumes: {gas: [0, 660000]}}
  boiler_2: {produces: {heat_2: [0, 280000]}, consumes: {gas: [0, 308000]}}
  boiler_3: {produces: {heat_3: [0, 170000]}, consumes: {gas: [0, 187000]}}
storages:
  tank_1: {carrier: heat_1, capacity: 2480000, max_charge: 300000, max_discharge: 300000, initial_soc: 0.5} # 54,610 m3
  tank_2: {carrier: heat_2, capacity: 683000, max_charge: 120000, max_discharge: 120000, initial_soc: 0.5} # 15,046 m3
