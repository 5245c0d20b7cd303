# One machine that heats or cools, never both at once. Tanks carry each load while it serves the other.
# rhems plan config/examples/features/reversible-heat-pump.yaml --at 2026-03-02T00:00
version: 1
name: reversible-heat-pump
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, cooling: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
loads:
  heating: {carrier: heat, power: {column: heat, scale: 200}}
  air_conditioning: {carrier: cooling, power: {column: cooling, scale: 200}}
units:
  heat_pump:
    modes:
      heating: {produces: {heat: [120, 600]}, consumes: {electricity: [40, 170]}}
      cooling: {produces: {cooling: [100, 520]}, consumes: {electricity: [30, 125]}}
storages:
  hot_tank: {carrier: heat, capacity: 1200, max_charge: 600, max_discharge: 400, loss_per_hour: 0.005, initial_soc: 0.5}
  cold_tank: {carrier: cooling, capacity: 1200, max_charge: 600, max_discharge: 400, loss_per_hour: 0.005, initial_soc: 0.5}
