name: A month of random faults on awkward plant breaks no rule of the equipment, and nothing hunts
site: ../microgrid.yaml
start: 2026-03-09T00:00
for: 30d
seed: 1
period: 10s
replan: 30min
preset: awkward
random_faults: {every: 40min, for: 30min}
# The grid can open while the battery has tripped, or while the controller is down.
tolerate: [max_import, max_export, blackout]
expect:
  - {value: carriers.electricity.hunts, is: 0}
  - {value: carriers.heat.hunts, is: 0}
  - {value: carriers.heat.supply.value, above: 72, below: 78, at_end: true}
  - {mode: normal, at_end: true}
  - {alarm: any, active: false, at_end: true}
