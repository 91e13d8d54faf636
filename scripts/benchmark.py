"""Times gpusim on every back end present, and beside AFF3CT if given its binary. Run it on an idle machine."""

import argparse
import shutil
import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[1])

from scripts.benchmarks import chains, processes
from scripts.benchmarks.cases import LISTS, SC, TURBO
from scripts.tables import print_table

CHAINS = {"sc": SC, "lists": LISTS, "turbo": TURBO}
PARTS = (*CHAINS, "variants", "start", "construction")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aff3ct", type=Path, help="the path of an AFF3CT 3.0.2 binary")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--backends", nargs="+", choices=("native", "cupy", "numpy"), help="default: all present"
    )
    parser.add_argument("--seconds", type=float, default=1, help="of each timing")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--lengths",
        type=int,
        nargs="+",
        choices=processes.CONSTRUCTED_AT,
        default=list(processes.CONSTRUCTED_AT),
        help="to construct",
    )
    arguments = parser.parse_args()
    if arguments.aff3ct and not shutil.which(arguments.aff3ct.absolute()):
        parser.error(f"{arguments.aff3ct} is not an executable file")
    if not (arguments.seconds > 0 and arguments.rounds > 0):
        parser.error("--seconds and --rounds must be above 0")
    plan = chains.Plan(arguments.seconds, arguments.rounds, arguments.aff3ct and arguments.aff3ct.absolute())
    backends = [name for name in chains.present_backends() if name in (arguments.backends or [name])]
    if missing := set(arguments.backends or ()) - set(backends):
        parser.error(f"{', '.join(missing)} cannot run here")

    for part in (part for part in CHAINS if part in arguments.only):
        title = f"{part}: frames a second, on one thread or on all GPUs"
        print_table(title, chains.against_aff3ct(CHAINS[part], plan, backends))
    if "variants" in arguments.only and "native" in backends:
        print_table(
            "Rate over that of min-sum on AWGN on one thread",
            chains.against_itself([*SC, LISTS[0], LISTS[-1]], plan),
        )
    if "start" in arguments.only and "native" in backends:
        print_table("Time to the first frame, and memory", processes.start_and_memory())
    if "construction" in arguments.only:
        print_table("Construction, uncached, on all cores", processes.constructions(arguments.lengths))
        print(f"\n{processes.exact_against_approximate()}")


if __name__ == "__main__":
    main()
