# An extraction-condensing steam turbine: it may run anywhere inside the region with these corners.
# rhems plan config/examples/features/extraction-turbine.yaml --at 2026-03-02T00:00
version: 1
name: extraction-turbine
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, wood: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
  wood_yard: {carrier: wood, buy: 0.025}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 4000}}
  heating: {carrier: heat, power: {column: heat, scale: 6000}}
units:
  turbine:
    region: true
    produces: {electricity: [2000, 5000, 4000, 1600], heat: [0, 0, 6500, 2600]}
    consumes: {wood: [7200, 16000, 16000, 7200]}
    min_up: 8h
    start_cost: 200
  boiler: {produces: {heat: [0, 6500]}, consumes: {gas: [0, 7150]}}
