"""The pricing service. Private; run it with `quarterhour serve pricing`.

It owns Redis. Readings, series and contracts are stored as they come, in any order, and every
running cost that one of them touches is worked out again from what is stored. A cost is thus a
function of the stored inputs alone, and taking an event twice changes nothing.
"""
