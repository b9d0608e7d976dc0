# A method of one's own on a directed ring with one chord. With --method push-sum the built-in one runs instead.
agents:
  - { id: a, cost: { type: quadratic, a: 0.10, b: 12 }, demand: 60 }
  - { id: b, cost: { type: quadratic, a: 0.16, b: 10 }, demand: 25 }
  - { id: c, cost: { type: quadratic, a: 0.08, b: 14 }, demand: 20 }
  - { id: d, cost: { type: quadratic, a: 0.12, b: 11 }, demand: 55 }
  - { id: e, cost: { type: quadratic, a: 0.20, b: 9 }, demand: 40 }
topology:
  directed: true
  graphs: [[[a, b], [b, c], [c, d], [d, e], [e, a], [a, d]]]
algorithm: { method: push-pull-method.ts }
