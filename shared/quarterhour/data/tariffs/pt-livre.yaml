format: 1
id: pt-livre
title: Portugal, indexed to the day-ahead market (LIVRE)
about: Each quarter hour at the market price, plus system costs, losses and the supplier's margin.
extends: pt-base

inputs:
  day_ahead:
    about: The day-ahead market price (PMD)
    unit: EUR/MWh
    default: {series: day_ahead.pt}
  price_step:
    about: With 1 h, each hour's mean day-ahead price is used
    unit: min
    one_of: [15 min, 1 h]
    default: 15 min
  system_costs:
    about: All of Ci but the imbalances
    unit: EUR/MWh
    default: {series: pt.system_costs}
  imbalance_cost:
    about: The part of Ci that the offer fixes
    unit: EUR/kWh
    default: 0.0025 EUR/kWh
  losses:
    about: Network losses, compounded over all voltage levels (Li)
    unit: "%"
    max: 100 %
    default: {series: "pt.losses.{voltage}"}
  operating_costs:
    about: The supplier's margin, with its promotional discount already taken off (Ki)
    unit: EUR/kWh
    default: 0.012 EUR/kWh
  yearly_limit:
    about: The most energy that the offer covers in twelve months
    unit: kWh
    default: 1000000 kWh

let:
  market_price: stepped(day_ahead, price_step)
  energy_price: (market_price + system_costs + imbalance_cost) * (1 + losses) + operating_costs

charges:
  energy:
    title: Energy
    before: access_energy
    per: period
    quantity: sum(energy)
    amount: sum(energy * energy_price)
