"""Makes the figures, the table and the complexity comparison of Dai, Niu, Si, Dong and Lin (2017).

Run it again with the same folder to go on after an interruption, or to take a quick run up to a full one.
"""

import argparse
import subprocess
import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[1])

from gpusim.support import files
from scripts.benchmarks.processes import CONSTRUCTED_AT, constructions
from scripts.tables import table_lines

# The arguments of each step, by the folder that it writes.
ANALYSES = {
    "polarization_sets": "task=polarization_sets constructor=chung",
    "polarization_sets_coarse": "task=polarization_sets constructor=chung task.inverse_tolerance=0.03",
    "cle": "task=cle",
    "fit": "task=fit",
}
# Preset, folder, and what a quick run changes besides its limits.
SIMULATIONS = [
    ("sc_awgn_4096", "sc_awgn_4096", "ebn0_db=[1,1.5,2]"),
    ("sc_awgn_16384", "sc_awgn_16384", "ebn0_db=[0.8,1.2,1.6]"),
    ("sc_rayleigh", "sc_rayleigh", "ebn0_db=[2.5,3]"),
    ("adaptive_lists", "lists", "ebn0_db=[0.2,0.4]"),
    ("turbo", "lists", "ebn0_db=[0.2,0.4]"),
    ("headline", "headline", ""),
    ("rayleigh_gain", "rayleigh_gain", "ebn0_db=[2.5,3]"),
    ("sc_awgn_262144", "sc_awgn_262144", "ebn0_db=[0.4,0.5] constructor=ega,aga4,aga3,aga2,bec,chung"),
]
QUICK_LIMITS = "stop.frame_errors=30 stop.max_seconds=1.5"
TARGETS = "plot.target_bler=[1e-2,1e-3]"


def run(folder: Path, *arguments: str) -> None:
    print(f"\n== {folder.name}: {' '.join(arguments)}", flush=True)
    command = [sys.executable, "-m", "gpusim", *arguments, f"output_dir={folder}"]
    with subprocess.Popen(command, cwd=sys.path[0]) as process:
        try:
            status = process.wait()
        except KeyboardInterrupt:  # it got the signal too, and is saving its counts
            status = process.wait() or 130
    if status:
        raise SystemExit(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setting", choices=("quick", "full"), nargs="?", default="quick")
    parser.add_argument("overrides", nargs="*", help="for every simulation, such as stop.frame_errors=1000")
    parser.add_argument("--output-dir", type=Path, default=Path("outputs/paper"))
    arguments = parser.parse_intermixed_args()
    root, quick = arguments.output_dir.absolute(), arguments.setting == "quick"

    for name, task in ANALYSES.items():
        run(root / name, *task.split())
    for preset, name, lighter in SIMULATIONS:
        run(
            root / name,
            f"experiment={preset}",
            *(f"{QUICK_LIMITS} {lighter}".split() if quick else ()),
            *arguments.overrides,
        )
        run(root / name, "task=plot", TARGETS, *["plot.bounds=[dispersion]"] * (name == "lists"))
    complexity = root / f"complexity_{arguments.setting}.md"
    if not complexity.exists():
        lengths = list(CONSTRUCTED_AT)[: 1 if quick else None]
        files.replace(complexity, "\n".join([*table_lines(constructions(lengths)), ""]).encode())
    print(f"\nAll figures and tables are in {root}")


if __name__ == "__main__":
    main()
