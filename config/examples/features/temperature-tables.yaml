# A heat pump whose nonconvex curve is given as datasheet tables at three outdoor temperatures.
# rhems plan config/examples/features/temperature-tables.yaml --at 2026-03-02T00:00
version: 1
name: temperature-tables
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  heating: {carrier: heat, power: {column: heat, scale: 700}}
units:
  heat_pump:
    varies_with: temperature
    tables:
      - {at: -7, produces: {heat: [110, 260, 380]}, consumes: {electricity: [60, 105, 170]}}
      - {at: 7, produces: {heat: [150, 360, 520]}, consumes: {electricity: [55, 95, 155]}}
      - {at: 20, produces: {heat: [190, 450, 640]}, consumes: {electricity: [50, 88, 145]}}
    start_cost: 1
  boiler: {produces: {heat: [0, 900]}, consumes: {gas: [0, 990]}}
