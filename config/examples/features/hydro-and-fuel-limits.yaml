# Hydro whose water and head vary, and a biogas engine with a limit by the hour and another by the day.
# rhems plan config/examples/features/hydro-and-fuel-limits.yaml --at 2026-03-02T00:00
version: 1
name: hydro-and-fuel-limits
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, water: {}, biogas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  river: {carrier: water, buy: 0, max_import: {column: water, scale: 900}}
  digester: {carrier: biogas, buy: 0.01, max_import: 600, quota: {energy: 6000, per: day}}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 1400}}
units:
  hydro:
    varies_with: {column: water, scale: 10, offset: 40} # the head, in metres
    tables:
      - {at: 43, produces: {electricity: [120, 420, 640]}, consumes: {water: [180, 490, 760]}}
      - {at: 50, produces: {electricity: [150, 520, 800]}, consumes: {water: [210, 580, 900]}}
  engine: {produces: {electricity: [120, 260]}, consumes: {biogas: [350, 680]}, start_cost: 4}
