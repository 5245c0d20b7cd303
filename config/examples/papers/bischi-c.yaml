# Test case C of Bischi et al. (2014), "A detailed MILP optimization model for combined cooling, heat and power
# system operation planning": a gas turbine, an engine, a heat pump, two boilers and a tank.
# From its tables 1 to 3: tariff, fuel and upkeep cost, curves and sizes.
# Assumed: demand and temperature (synthetic), each curve's range of x, start costs and daily limits.
# rhems plan config/examples/papers/bischi-c.yaml --at 2026-03-02T00:00
version: 1
name: bischi-c
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, gas: {}, steam: {}, heat: {dump: true}}
networks:
  grid:
    carrier: electricity
    buy:
      by_time:
        - {from: "08:00", to: "19:00", value: 0.1577}
        - {from: "07:00", to: "23:00", value: 0.1157}
        - {value: 0.0877}
    sell: 0.0701
  gas_main: {carrier: gas, buy: 0.07} # fuel at 0.06 and upkeep at 0.01
loads:
  plant: {carrier: electricity, power: {column: electricity, scale: 3800}}
  process: {carrier: steam, power: {column: steam, scale: 5200}}
  space_heating: {carrier: heat, power: {column: heat, scale: 2200}}
units:
  gas_turbine:
    varies_with: temperature
    polynomial:
      intervals: 5
      from: 0.62
      at: [0, 5, 10, 15, 20]
      produces:
        electricity:
          scale: 2029.6
          terms: [[2.5748, -0.0358, 0.0001], [-8.6217, 0.0833, -0.0002], [10.879, -0.0465], -3.8297]
        steam:
          scale: 2380.82
          terms: [[1.5025, -0.0227, 0.0001], [-4.2896, 0.0532, -0.0002], [6.367, -0.0327], -2.5298]
        heat:
          scale: 944.77
          terms: [[4.4146, -0.0469], [-12.3183, 0.0931], [13.0429, -0.0462], -4.1268]
      consumes:
        gas: {scale: 6765.33, terms: [0, 1]}
    running_cost: 0.1
    start_cost: 40.6
    max_starts_per_day: 2
  engine:
    varies_with: temperature
    polynomial:
      intervals: 5
      from: 0.53
      at: [0, 5, 10, 15, 20]
      produces:
        electricity: {scale: 2048, terms: [[-0.1259, 0.0029, -0.0001], [1.1371, -0.0011], 0.0194]}
        steam: {scale: 1483.2, terms: [0.139, 0.7192, 0.1418]}
        heat: {scale: 988.8, terms: [0.139, 0.7192, 0.1418]}
      consumes:
        gas: {scale: 5197.97, terms: [0, 1]}
    running_cost: 0.1
    start_cost: 31.2
    max_starts_per_day: 3
  heat_pump:
    varies_with: temperature
    polynomial:
      intervals: 5
      from: 0.125
      to: 0.88
      at: [0, 5, 10, 15, 20]
      produces:
        heat:
          scale: 1316
          terms: [[-0.0219, 0.0056, 0.0003], [0.3632, 0.0436, -0.0001], [1.5057, -0.0088], -1.277]
      consumes:
        electricity: {scale: 280, terms: [0, 1]}
    running_cost: 0.1
    start_cost: 3.2
  steam_boiler:
    polynomial:
      intervals: 5
      from: 0.1
      produces:
        steam: {scale: 6000, terms: [-0.0245, 1.1378, -0.115]}
      consumes:
        gas: {scale: 6818.18, terms: [0, 1]}
    running_cost: 0.1
  water_boiler:
    polynomial:
      intervals: 5
      from: 0.1
      produces:
        heat: {scale: 2400, terms: [-0.0245, 1.1378, -0.115]}
      consumes:
        gas: {scale: 2666.67, terms: [0, 1]}
    running_cost: 0.1
  letdown: {produces: {heat: [0, 10000]}, consumes: {steam: [0, 10000]}}
storages:
  tank: {carrier: heat, capacity: 6000, max_charge: 6000, max_discharge: 6000, loss_per_hour: 0.0025, initial_soc: 0.3}
