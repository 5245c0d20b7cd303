# Emission factors, a CO2 price and a daily cap, which moves heat from the boiler to the dearer heat pump.
# rhems plan config/examples/features/carbon.yaml --at 2026-03-02T00:00
version: 1
name: carbon
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
co2: {price: 0.03, cap: {mass: 2600, per: day}}
carriers: {electricity: {}, heat: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.13}, co2: 0.25}
  gas_main: {carrier: gas, buy: 0.045, co2: 0.2}
loads:
  heating: {carrier: heat, power: {column: heat, scale: 1200}}
units:
  heat_pump: {produces: {heat: [0, 900]}, consumes: {electricity: [0, 300]}}
  boiler: {produces: {heat: [0, 1400]}, consumes: {gas: [0, 1540]}}
