def batch(*kwh):
    """Consecutive hours of one meter."""
    return [
        {
            "meter": "M1",
            "start": f"2026-03-02T0{n}:00:00Z",
            "end": f"2026-03-02T0{n + 1}:00:00Z",
            "kwh": str(each),
        }
        for n, each in enumerate(kwh)
    ]


def table(*kwh):
    return "meter,start,end,kwh\n" + "".join(",".join(row.values()) + "\n" for row in batch(*kwh))
