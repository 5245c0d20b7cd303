# Two like engines. One can bypass its heat recovery, so it also runs when power is dear and heat is not wanted.
# rhems plan config/examples/features/heat-bypass.yaml --at 2026-03-02T00:00
version: 1
name: heat-bypass
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1200}}
  heating: {carrier: heat, power: {column: heat, scale: 500}}
units:
  with_bypass:
    produces: {electricity: [200, 400], heat: [260, 450]}
    consumes: {gas: [560, 1000]}
    bypass: heat
    start_cost: 5
  without_bypass:
    produces: {electricity: [200, 400], heat: [260, 450]}
    consumes: {gas: [560, 1000]}
    start_cost: 5
  boiler: {produces: {heat: [0, 600]}, consumes: {gas: [0, 660]}}
