# A battery that must be nearly full on working mornings and whose last energy has a value, and a tank that is
# half full at every midnight.
# rhems plan config/examples/features/store-targets.yaml --at 2026-03-02T06:00
version: 1
name: store-targets
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 600}}
  heating: {carrier: heat, power: {column: heat, scale: 500}}
units:
  heat_pump: {produces: {heat: [0, 800]}, consumes: {electricity: [0, 250]}}
storages:
  battery:
    carrier: electricity
    capacity: 1000
    max_charge: 300
    max_discharge: 300
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    initial_soc: 0.3
    targets: [{at: "10:00", days: weekdays, soc: 0.9}]
    end_value: auto
  tank: {carrier: heat, capacity: 2500, max_charge: 600, max_discharge: 600, initial_soc: 0.2, end_value: 0,
         periodic: [{at: "00:00", soc: 0.5}]}
