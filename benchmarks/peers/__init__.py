"""The programs that we are measured against, and what builds and runs them.

Each streaming peer looks a reading's price up in a table that it holds in memory, adds the cost
to the meter's durable state unless that reading is already counted, and publishes the new total.
Like ours, they are exact, and deliver at least once. Unlike ours, they keep no readings, and so
could take neither a late reading nor a revised price.

`job`, `quix_*` and `pysam_rating` run in the peers' own environment, which lacks quarterhour.
"""
