name: Power that has nowhere to go is alarmed until the loads are back
site: ../lab.yaml
start: 2026-03-09T02:00
for: 5min
period: 2s
tolerate: max_export
events:
  # An operator holds the engine at 150 kW. Then the loads go, the battery is full, and the grid takes only 50 kW.
  - {at: 4s, command: {command: override, asset: engine 1, setpoint: 150, for: 1h}}
  - {at: 1min, storage: battery, soc: 0.95}
  - {at: 1min, load: servers, scale: 0, for: 2min}
  - {at: 1min, load: offices, scale: 0, for: 2min}
  - {at: 1min, load: chargers, scale: 0, for: 2min}
expect:
  - {alarm: surplus, active: false, to: 1min}
  - {alarm: surplus, subject: electricity, from: 76s, to: 3min}
  - {alarm: surplus, active: false, from: 186s}
