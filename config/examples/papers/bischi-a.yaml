# Test case A of Bischi et al. (2014), "A detailed MILP optimization model for combined cooling, heat and power
# system operation planning": a heat pump and two boilers.
# From its tables 1 to 3: tariff, fuel and upkeep cost, curves and sizes.
# Assumed: demand and temperature (synthetic), each curve's range of x, start costs and daily limits.
# rhems plan config/examples/papers/bischi-a.yaml --at 2026-03-02T00:00
version: 1
name: bischi-a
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
  heat_pump:
    varies_with: temperature
    polynomial:
      intervals: 5
      from: 0.125
      to: 0.88
      at: [0, 5, 10, 15, 20]
      produces:
        heat:
          scale: 2632
          terms: [[-0.0219, 0.0056, 0.0003], [0.3632, 0.0436, -0.0001], [1.5057, -0.0088], -1.277]
      consumes:
        electricity: {scale: 560, terms: [0, 1]}
    running_cost: 0.1
  steam_boiler:
    polynomial:
      intervals: 5
      from: 0.1
      produces:
        steam: {scale: 7500, terms: [-0.0245, 1.1378, -0.115]}
      consumes:
        gas: {scale: 8522.73, terms: [0, 1]}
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
