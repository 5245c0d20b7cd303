# A time-of-use tariff by season, weekday and holiday, with two monthly demand charges.
# rhems plan config/examples/features/tariffs.yaml --at 2026-03-02T00:00
version: 1
name: tariffs
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
holidays: [01-01, 12-25, 2026-04-06]
carriers: {electricity: {}}
networks:
  grid:
    carrier: electricity
    buy:
      by_time:
        - {months: [11, 12, 1, 2, 3], days: weekdays, from: "16:00", to: "20:00", value: 0.31}
        - {days: weekdays, from: "07:00", to: "22:00", value: 0.19}
        - {value: 0.11}
    demand_charge:
      - {price: 6, per: month, interval: 15min, peak_so_far: 900}
      - {price: 9, per: month, interval: 30min, days: weekdays, from: "16:00", to: "20:00", peak_so_far: 600}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1000}}
storages:
  battery: {carrier: electricity, capacity: 1200, max_charge: 400, max_discharge: 400, initial_soc: 0.5,
            charge_efficiency: 0.95, discharge_efficiency: 0.95}
