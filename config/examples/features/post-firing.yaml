# A gas turbine with a duct burner, as a triangulated map: load runs along a row, and firing from row to row.
# `setpoint` sets the electricity and `second_setpoint` the steam.
# rhems plan config/examples/features/post-firing.yaml --at 2026-03-02T00:00
version: 1
name: post-firing
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, steam: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1800}}
  process: {carrier: steam, power: {column: steam, scale: 3200}}
units:
  turbine:
    produces:
      electricity: [600, 900, 1200]
      steam: [[1000, 1350, 1750], [1650, 2100, 2600], [2200, 2800, 3400]]
    consumes:
      gas: [[2200, 2900, 3700], [2900, 3690, 4590], [3520, 4450, 5450]]
    start_cost: 30
  boiler: {produces: {steam: [0, 3500]}, consumes: {gas: [0, 3850]}}
