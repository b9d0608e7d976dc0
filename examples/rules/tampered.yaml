# From round 40, b hears a price from a that is 5 too high. Compare --method gradient --rounds 2000, with and without --defence off.
agents:
  - { id: a, cost: { type: quadratic, a: 0.10, b: 12 }, demand: 60 }
  - { id: b, cost: { type: quadratic, a: 0.16, b: 10 }, demand: 25 }
  - { id: c, cost: { type: quadratic, a: 0.08, b: 14 }, demand: 20 }
  - { id: d, cost: { type: quadratic, a: 0.12, b: 11 }, demand: 55 }
  - { id: e, cost: { type: quadratic, a: 0.20, b: 9 }, demand: 40 }
topology: { graphs: [complete] }
faults: [{ type: tamper, link: [a, b], signal: bias, amount: 5, from: 40 }]
algorithm: { method: trimming-method.ts, trigger: periodic }
stop: { rounds: 150 }
