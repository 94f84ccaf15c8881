# Simulated: there is no such customer or meter.
id: cork-mill
meter: SIM-PT-2
tariff: pt-livre
start: 2026-03-01
customer:
  name: Corticeira Simulada
  tax_id: PT500000002
  country: PT
terms:
  voltage: MT
  cycle: weekly
  contracted_power: 220 kW
