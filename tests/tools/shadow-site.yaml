# An invented plant for two weeks of shadow mode in summer. Its data is synthetic.
version: 1
name: shadowed
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 15min, count: 4}, {step: 1h, count: 7}, {step: 2h, count: 8}]
data: [{file: ../../config/examples/year.csv}]
carriers: {electricity: {}, cooling: {}}
networks:
  grid:
    carrier: electricity
    buy:
      by_time:
        - {days: weekdays, from: "16:00", to: "21:00", value: 0.30}
        - {days: weekdays, from: "07:00", to: "16:00", value: 0.16}
        - {value: 0.09}
    sell: 0.03
    co2: 0.35
    demand_charge: {price: 8, per: month, interval: 15min}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 900}}
  rooms: {carrier: cooling, power: {column: cooling, scale: 1500}}
renewables:
  pv: {carrier: electricity, power: {column: sun, scale: 300}}
units:
  chiller:
    count: 2
    produces: {cooling: [200, 700, 1000]}
    consumes: {electricity: [70, 150, 225]}
    start_cost: 5
    running_cost: 1
    min_up: 30min
storages:
  battery: {carrier: electricity, capacity: 600, max_charge: 200, max_discharge: 200, wear_cost: 0.01,
            charge_efficiency: 0.95, discharge_efficiency: 0.95, initial_soc: 0.5}
  tank: {carrier: cooling, capacity: 4000, max_charge: 800, max_discharge: 800, initial_soc: 0.5}
