# Section 5.2 of Rech (2019), Energies 12(7): the renewable fleet of a mountain resort, on the grid, with no bypass.
# From the paper: the units, their least and full output and the peak demand (table 5), and the battery's capacity.
# Assumed: profiles (synthetic), prices, incentives, efficiencies, the effect of head, starts, ramps and the tank's size.
# rhems plan config/examples/papers/rech-mountain-resort.yaml --at 2026-03-02T00:00
version: 1
name: rech-mountain-resort
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, water: {}, bio_oil: {}, biogas: {}, woodchips: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.14}, sell: spot}
  river: {carrier: water, buy: 0, max_import: {column: water, scale: 20000}}
  oil_tank: {carrier: bio_oil, buy: 0.08}
  digester: {carrier: biogas, buy: 0.05, quota: {energy: 12000, per: day}}
  wood_yard: {carrier: woodchips, buy: 0.03}
loads:
  users: {carrier: electricity, power: {column: electricity, scale: 863.5}}
  users_heat: {carrier: heat, power: {column: heat, scale: 1785}}
renewables:
  pv: {carrier: electricity, power: {column: sun, scale: 200}, incentive: {generation: 0.1}}
units:
  hydro:
    varies_with: water
    tables:
      - {at: 0.3, produces: {electricity: [3840, 16560]}, consumes: {water: [4900, 18900]}}
      - {at: 1, produces: {electricity: [4041, 17430]}, consumes: {water: [5050, 19600]}}
    incentive: {export: 0.02}
  bio_oil_engine:
    produces: {electricity: [213.5, 427], heat: [204.4, 524.7]}
    consumes: {bio_oil: [560, 1070]}
    incentive: {generation: 0.1}
    start_cost: 10
    min_up: 2h
  biogas_engine:
    produces: {electricity: [132.5, 265], heat: [184.3, 326.3]}
    consumes: {biogas: [390, 700]}
    incentive: {generation: 0.1}
    start_cost: 6
    min_up: 2h
  woodchip_boiler:
    count: 6
    produces: {heat: [56, 195]}
    consumes: {woodchips: [66, 212], electricity: [0.2, 0.5]}
    start_cost: 2
    ramp_up: 120
    min_up: 2h
storages:
  battery: {carrier: electricity, capacity: 235, max_charge: 120, max_discharge: 120, initial_soc: 0.5,
            charge_efficiency: 0.93, discharge_efficiency: 0.93}
  tank: {carrier: heat, capacity: 3000, max_charge: 900, max_discharge: 900, loss_per_hour: 0.003, initial_soc: 0.5}
