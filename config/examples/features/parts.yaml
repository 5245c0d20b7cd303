# A package whose engine and exhaust-fed absorber start and stop together, each at a setpoint of its own.
# rhems plan config/examples/features/parts.yaml --at 2026-03-02T00:00
version: 1
name: parts
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, exhaust: {dump: true}, cooling: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 900}}
  air_conditioning: {carrier: cooling, power: {column: cooling, scale: 600}}
units:
  package:
    parts:
      engine: {produces: {electricity: [250, 500], exhaust: [300, 520]}, consumes: {gas: [700, 1250]}}
      absorber: {produces: {cooling: [80, 380]}, consumes: {exhaust: [120, 500]}}
    start_cost: 15
    min_up: 2h
  chiller: {produces: {cooling: [0, 700]}, consumes: {electricity: [0, 180]}}
