# A steam unit with hot, warm and cold starts, separate ramps, a stop cost and a daily limit.
# It is cold, so it needs two hours of notice and then comes up slowly.
# rhems plan config/examples/features/starts.yaml --at 2026-03-02T00:00
version: 1
name: starts
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, coal: {}, oil: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.04}, sell: spot}
  coal_yard: {carrier: coal, buy: 0.035}
  oil_tank: {carrier: oil, buy: 0.08}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 8000}}
units:
  steam_unit:
    produces: {electricity: [2000, 6000]}
    consumes: {coal: [6800, 17000]}
    starts:
      - {after: 0h, cost: 40, fuel: {oil: 300}, lead_time: 30min, ramp: 4000}
      - {after: 4h, cost: 90, fuel: {oil: 900}, lead_time: 1h, ramp: 2500}
      - {after: 9h, cost: 160, fuel: {oil: 2000}, lead_time: 2h, ramp: 1500, ramp_for: 3h}
    ramp_up: 3000
    ramp_down: 4000
    ramp_stop: 3000
    stop_cost: 20
    max_starts_per_day: 3
    initial: {running: false, for: 2d, starts_today: 1}
