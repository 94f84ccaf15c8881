"""Whole meter-days, one in each message, from Kafka to published costs."""

from benchmarks.bench import Bench
from benchmarks.loading import loaded
from benchmarks.peers.launching import quix_backfill
from benchmarks.peers.side import peer_rate
from benchmarks.portfolio import Portfolio
from benchmarks.rounds import BACKFILL, readings_a_second

_METERS = 4000


def measure(bench: Bench) -> None:
    portfolio = Portfolio(bench.meters(_METERS))
    # The readings service has no part in this, which leaves a core for a second worker.
    with loaded(bench, "backfill", portfolio, "pricing", "pricing") as ours:
        rate = readings_a_second(bench, ours, BACKFILL)
        ours.check()
    bench.report.figure("backfill_readings_per_second", rate)
    theirs = peer_rate(bench, "backfill-quix", portfolio, quix_backfill, BACKFILL)
    bench.report.figure("backfill_quix_readings_per_second", theirs)
    bench.report.figure("backfill_vs_quix", rate / theirs)
