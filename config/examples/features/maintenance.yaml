# A fixed outage, a must-run window, and two revisions that the planner places where they cost least.
# rhems plan config/examples/features/maintenance.yaml --at 2026-03-02T00:00
version: 1
name: maintenance
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1400}}
  heating: {carrier: heat, power: {column: heat, scale: 1500}}
units:
  engine:
    count: 2
    produces: {electricity: [200, 400], heat: [260, 450]}
    consumes: {gas: [560, 1000]}
    start_cost: 8
    outages: [{machine: 1, from: 2026-03-02T06:00, to: 2026-03-02T09:00}]
    must_run: [{machine: 1, days: weekdays, from: "12:00", to: "14:00"}]
    revisions:
      - {machine: 2, duration: 2h, to: 2026-03-02T12:00}
      - {machine: 2, duration: 3h, spacing: 6h, to: 2026-03-03T00:00}
  boiler: {produces: {heat: [0, 1700]}, consumes: {gas: [0, 1870]}}
