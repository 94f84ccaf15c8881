import argparse
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.chaos.run import run

parser = argparse.ArgumentParser(prog="python -m tests.chaos")
parser.add_argument("--first", type=int, default=1, help="the first seed")
parser.add_argument("--seeds", type=int, default=20)
parser.add_argument("--contracts", type=int, default=204)
parser.add_argument("--steps", type=int, default=2, help="at how many steps each service is killed")
parser.add_argument("--commit-first", action="store_true", help="break the commit order")
options = parser.parse_args()

faults, failed = Counter(), 0
for seed in range(options.first, options.first + options.seeds):
    folder = Path(tempfile.mkdtemp(prefix=f"chaos-{seed}-"))
    print(f"seed {seed}: logs are in {folder} until it has passed", file=sys.stderr)
    outcome = run(
        seed,
        folder,
        contracts=options.contracts,
        steps_each=options.steps,
        commit_first=options.commit_first,
    )
    counts = outcome.events, outcome.documents, len(outcome.faults), len(outcome.differences)
    print(
        "seed {}: {:,} events, {} documents, {} faults, {} differences".format(seed, *counts),
        flush=True,
    )
    for each in outcome.differences[:10]:
        print(f"  {each}")
    faults.update(outcome.faults)
    failed += bool(outcome.differences)
    if not outcome.differences:
        shutil.rmtree(folder)
for name, count in sorted(faults.items()):
    print(f"{count:4} {name}")
print(f"{options.seeds - failed} passed, {failed} failed")
sys.exit(bool(failed))
