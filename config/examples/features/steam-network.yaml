# Steam, hot water and cooling. Surplus steam is let down to hot water, or drives an absorption chiller.
# rhems plan config/examples/features/steam-network.yaml --at 2026-03-02T00:00
version: 1
name: steam-network
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, steam: {}, heat: {dump: true}, cooling: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1500}}
  process: {carrier: steam, power: {column: steam, scale: 1200}}
  heating: {carrier: heat, power: {column: heat, scale: 700}}
  air_conditioning: {carrier: cooling, power: {column: cooling, scale: 600}}
units:
  turbine:
    produces: {electricity: [500, 1000], steam: [950, 1500], heat: [120, 200]}
    consumes: {gas: [1950, 3200]}
    start_cost: 30
    min_up: 3h
  letdown: {produces: {heat: [0, 2000]}, consumes: {steam: [0, 2040]}}
  absorber: {produces: {cooling: [0, 500]}, consumes: {steam: [0, 420], electricity: [0, 10]}}
  chiller: {produces: {cooling: [0, 700]}, consumes: {electricity: [0, 160]}}
  boiler: {produces: {steam: [0, 2200]}, consumes: {gas: [0, 2420]}}
