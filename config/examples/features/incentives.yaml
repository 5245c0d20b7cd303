# Wind is paid for all that it generates, and PV only for what is exported. The export limit forces curtailment.
# rhems plan config/examples/features/incentives.yaml --at 2026-03-02T00:00
version: 1
name: incentives
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.12}, sell: {column: spot, scale: 0.5}, max_export: 400}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 500}}
renewables:
  wind: {carrier: electricity, power: {column: wind, scale: 900}, incentive: {generation: 0.03}}
  pv: {carrier: electricity, power: {column: sun, scale: 1100}, incentive: {export: 0.02}}
