# The site that wrote rhems.db.xz. The engine is cheaper than the grid, so only its min_down keeps it off.
version: 1
name: pinned
horizon: [{step: 1h, count: 8}]
control: {period: 10s, replan: 1h, stale_after: 10min, allow_commands: true}
simulation: {noise: 0}
carriers: {power: {}, gas: {}}
networks:
  grid: {carrier: power, buy: 0.2, co2: 0.5, demand_charge: {price: 0.01, per: month}}
  gas_main: {carrier: gas, buy: 0.04}
loads: {site: {carrier: power, power: 300}}
units:
  engine: {produces: {power: [50, 100]}, consumes: {gas: [150, 250]}, min_down: 4h}
  spare: {produces: {power: [50, 100]}, consumes: {gas: [500, 900]}}
