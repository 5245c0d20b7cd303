# A study whose catalogue can neither serve the load nor keep the CO2 cap.
version: 1
name: pinned
horizon: [{step: 6h, count: 4}]
data: [synthetic.csv]
design: {lifetime_years: 10, discount_rate: 0.05, typical_days: 1}
co2: {cap: {mass: 1000, per: year}}
carriers: {heat: {}, gas: {}}
networks: {gas_main: {carrier: gas, buy: 0.05, co2: 0.2}}
loads: {heating: {carrier: heat, power: 400}}
units:
  boiler: {produces: {heat: [50, 250]}, consumes: {gas: [60, 280]}, build: {up_to: 1, cost: 10000}}
