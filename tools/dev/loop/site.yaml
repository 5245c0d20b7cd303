# The plant of `make bench ONLY=loop`. The battery's energy is worth what power costs, so it moves only to hold the limit.
version: 1
name: loop
horizon: [{step: 15min, count: 4}]
control: {period: 1s}
carriers: {electricity: {}}
networks: {grid: {carrier: electricity, buy: 0.2, max_import: 500}}
loads: {site: {carrier: electricity, power: 750}}
renewables: {pv: {carrier: electricity, kind: other, power: 200, max_power: 250}}
storages:
  battery:
    carrier: electricity
    capacity: 2000
    max_charge: 400
    max_discharge: 400
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    initial_soc: 0.7
    wear_cost: 0.02
    end_value: 0.2
