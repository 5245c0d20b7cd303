# A combined cycle that runs on one gas turbine or on two.
# rhems plan config/examples/features/combined-cycle.yaml --at 2026-03-02T00:00
version: 1
name: combined-cycle
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.09}, sell: 0.03}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 20000}}
units:
  block:
    modes:
      one_turbine: {produces: {electricity: [5000, 11500]}, consumes: {gas: [11500, 22500]}}
      two_turbines: {produces: {electricity: [11000, 23000]}, consumes: {gas: [23500, 44000]}}
    start_cost: 400
    ramp: 12000
    min_up: 4h
