"""Rates meter-years with PySAM's Utilityrate5. The job comes on standard input."""

import json
import sys
import time

from PySAM import Utilityrate5

from benchmarks.consumption import watt_hours

_ONE_PERIOD = [[1] * 24] * 12
_NET_BILLING = 2


def main(meters: int, first_quarter: int, prices: list[float]) -> None:
    # One model for all meters, so only the load is set on the clock.
    model = Utilityrate5.new()
    model.assign(
        {
            "Lifetime": {
                "analysis_period": 1,
                "inflation_rate": 0,
                "system_use_lifetime_output": 0,
            },
            "SystemOutput": {"gen": [0] * len(prices), "degradation": [0]},
            "ElectricityRates": {
                "en_electricity_rates": 1,
                "rate_escalation": [0],
                "ur_metering_option": _NET_BILLING,
                "ur_en_ts_buy_rate": 1,
                "ur_ts_buy_rate": prices,
                "ur_ec_sched_weekday": _ONE_PERIOD,
                "ur_ec_sched_weekend": _ONE_PERIOD,
                "ur_ec_tou_mat": [[1, 1, 1e38, 0, 0, 0]],
            },
        }
    )
    quarters, seconds, totals = range(first_quarter, first_quarter + len(prices)), 0.0, []
    for meter in range(meters):
        kilowatts = (watt_hours([meter], quarters)[0] * 4 / 1000).tolist()
        started = time.perf_counter()
        model.Load.load = kilowatts
        model.execute(0)
        totals.append(model.Outputs.utility_bill_wo_sys_year1)
        seconds += time.perf_counter() - started
    print(json.dumps({"seconds": seconds, "totals": totals}))


if __name__ == "__main__":
    main(**json.load(sys.stdin))
