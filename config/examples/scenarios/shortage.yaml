name: A shortage is alarmed and sheds loads, which come back when it is over
site: ../lab.yaml
start: 2026-03-09T02:00
for: 6min
period: 2s
tolerate: max_import
events:
  # With both engines out of service and the battery empty, only the grid's 400 kW are left. The servers then need 450.
  - {at: 4s, command: {command: out_of_service, asset: engine 1, for: 3min}}
  - {at: 4s, command: {command: out_of_service, asset: engine 2, for: 3min}}
  - {at: 4s, storage: battery, soc: 0.15}
  - {at: 30s, load: servers, add: 300, for: 2min}
expect:
  - {alarm: shortage, active: false, to: 30s}
  - {alarm: shortage, subject: electricity, from: 44s, to: 150s}
  - {alarm: shortage, active: false, from: 156s}
  - {alarm: load_shed, active: false, to: 30s}
  - {alarm: load_shed, subject: chargers, from: 100s, to: 150s}
  - {alarm: load_shed, subject: offices, from: 100s, to: 150s}
  - {alarm: load_shed, active: false, at_end: true}
  - {value: loads.chargers.shed, is: 0, at_end: true}
  - {value: loads.offices.shed, is: 0, at_end: true}
