name: A month of random faults breaks no rule of the equipment
site: ../lab.yaml
start: 2026-03-09T00:00
for: 30d
seed: 1
period: 30s
replan: 30min
random_faults: {every: 40min, for: 30min}
tolerate: [max_import, max_export]
expect:
  - {mode: normal, at_end: true}
  - {alarm: any, active: false, at_end: true}
