name: Operators' commands pass the guard and expire
site: ../lab.yaml
start: 2026-03-09T02:00
for: 8min
period: 2s
events:
  - {at: 10s, command: {command: cap_import, asset: grid, power: 200, for: 2min}}
  - {at: 20s, command: {command: override, asset: battery, setpoint: 900}, refused: true}
  - {at: 3min, command: {command: override, asset: battery, setpoint: -200, for: 1min}}
  - {at: 5min, command: {command: mode, mode: manual, for: 1min}}
  - {at: 310s, command: {command: override, asset: chargers, shed: true, for: 30s}}
  - {at: 7min, command: {command: mode, mode: shadow}}
expect:
  - {value: networks.grid.power, below: 201, from: 14s, to: 126s}
  - {name: an override gives way to the grid's limit, value: networks.grid.power, below: 401}
  - {value: storages.battery.power, below: -40, from: 184s, to: 238s}
  - {mode: manual, from: 304s, to: 356s}
  - {value: loads.chargers.shed, is: 1, from: 314s, to: 338s}
  - {mode: normal, from: 366s, to: 7min}
  - {value: loads.chargers.shed, is: 0, from: 380s}
  - {value: storages.battery.power, is: 0, from: 424s}
