# Simulated: there is no such customer or meter.
id: bakery
meter: SIM-PT-1
tariff: pt-easy
start: 2026-03-01
customer:
  name: Padaria Simulada
  tax_id: PT500000001
  country: PT
terms:
  voltage: BTE
  cycle: weekly
  contracted_power: 70 kW
