"""Times gpusim on every back end present, and beside the peers that it is given. Run it on an idle machine."""

import argparse
import shutil
import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[1])

from scripts.benchmarks import chains, processes, rare, sionna
from scripts.benchmarks.cases import FLIP_AND_SCAN, LISTS, SC, TURBO
from scripts.tables import print_table

CHAINS = {"sc": SC, "lists": LISTS, "flip_scan": FLIP_AND_SCAN, "turbo": TURBO}
PARTS = (*CHAINS, "variants", "codes", "sionna", "baseline", "start", "rare", "construction")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aff3ct", type=Path, help="the path of an AFF3CT 3.0.2 binary")
    parser.add_argument("--sionna", type=Path, help="the path of a Python that has Sionna 2")
    parser.add_argument("--baseline", type=Path, help="the path of another checkout of gpusim")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="default: all that can run")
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
    for program in filter(None, (arguments.aff3ct, arguments.sionna)):
        if not shutil.which(program.absolute()):
            parser.error(f"{program} is not an executable file")
    if arguments.baseline and not (arguments.baseline / "gpusim" / "__init__.py").is_file():
        parser.error(f"{arguments.baseline} is not a checkout of gpusim")
    lacking = {part for part in ("sionna", "baseline") if not getattr(arguments, part)}
    for part in lacking.intersection(arguments.only or ()):
        parser.error(f"--only {part} needs --{part}")
    arguments.only = set(arguments.only or PARTS) - lacking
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
    if "codes" in arguments.only and "native" in backends:
        print_table("5G and PAC codes, on one thread", chains.against_plain_codes(plan))
        print(f"\n{chains.small_calls()}")
    if "sionna" in arguments.only and "native" in backends:
        print_table(
            "Frames a second, on one thread", sionna.against_sionna(arguments.sionna.absolute(), plan)
        )
    if "baseline" in arguments.only and "native" in backends:
        print_table("Against the baseline", processes.against_baseline(arguments.baseline.absolute(), plan))
    if "rare" in arguments.only and "native" in backends:
        print_table("Rare events to 20%, on all cores", rare.against_plain(plan))
    if "start" in arguments.only and "native" in backends:
        print_table("Time to the first frame, and memory", processes.start_and_memory())
    if "construction" in arguments.only:
        print_table("Construction, uncached, on all cores", processes.constructions(arguments.lengths))
        print(f"\n{processes.exact_against_approximate()}")


if __name__ == "__main__":
    main()
