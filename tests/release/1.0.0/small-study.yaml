# A study that solves at once, with one of everything that adds a field to the result.
version: 1
name: pinned
horizon: [{step: 6h, count: 4}]
data: [synthetic.csv]
design: {lifetime_years: 10, discount_rate: 0.05, typical_days: 1}
carriers: {heat: {dump: true}, gas: {}}
networks: {gas_main: {carrier: gas, buy: 0.05, co2: 0.2}}
loads: {heating: {carrier: heat, power: {column: heat, scale: 500}}}
units:
  boiler: {produces: {heat: [50, 250]}, consumes: {gas: [60, 280]}, build: {up_to: 3, cost: 10000}}
  burner:
    produces: {heat: [10, 50]}
    consumes: {gas: [12, 55]}
    build: {up_to: 1, cost: [{size: 1, cost: 2000}, {size: 2, cost: 3500}]}
storages:
  tank: {carrier: heat, capacity: 100, max_charge: 50, max_discharge: 50, build: {up_to: 2, cost: 1000}}
