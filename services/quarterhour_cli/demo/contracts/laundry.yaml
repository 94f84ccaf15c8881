# Simulated: there is no such customer or meter.
id: laundry
meter: SIM-GAS-1
tariff: es-gas-indexed
start: 2026-03-01
customer:
  name: Lavandería Simulada
  tax_id: ESB00000003
  country: ES
terms:
  access_tariff: RL.2
  efficiency_fund: 1.6 EUR/MWh
  shrinkage: 1.2 %
