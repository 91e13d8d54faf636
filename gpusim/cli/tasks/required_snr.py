"""task=required_snr: the SNR at which each payload size reaches the target BLER, for each of several lengths."""

import logging
import math
from typing import Any

from gpusim.campaigns import publishing
from gpusim.campaigns.curve import simulate_curve
from gpusim.campaigns.progress import showing
from gpusim.cli import keys
from gpusim.cli.console import print_table
from gpusim.cli.settings import Settings, as_list
from gpusim.cli.tasks import simulate
from gpusim.results.csv_writer import write_csv
from gpusim.results.curves import AXIS_NAMES, curve_names
from gpusim.results.required_snr import plot_required_snr
from gpusim.results.store import Store
from gpusim.simulation import waterfall
from gpusim.support import checks
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

MAX_CODES = 10_000
_HEAD_START_DB, _SPAN_DB = 1.0, 40.0


def _sizes(settings: Settings, key: str) -> list[int]:
    return sorted(
        {checks.whole_number(f"task.{key}", n, 1) for n in as_list(settings.task_options[key]) or [None]}
    )


def _codes(settings: Settings) -> list[Settings]:
    """A grid of sizes has corners that no code fills."""
    lengths, payloads = _sizes(settings, "lengths"), _sizes(settings, "payloads")
    if len(lengths) * len(payloads) > MAX_CODES:
        raise InputError(f"task.lengths and task.payloads make more than {MAX_CODES} codes.")
    codes, refusals = [], {}
    for length in lengths:
        for payload in payloads:
            try:
                codes.append(settings.changed({"code.length": length, "code.info_bits": payload}))
            except InputError as error:
                refusals[length, payload] = error
    if not codes:
        raise next(iter(refusals.values()))
    for length in lengths:
        if own := [payload for each, payload in refusals if each == length]:
            listed, why = ", ".join(map(str, own)), refusals[length, own[0]]
            keys.warn_once("At length %d, leaving out the payloads %s: %s", length, listed, why)
    return codes


def _step_db(settings: Settings) -> float:
    return checks.number("task.step_db", settings.task_options["step_db"], 0.01, 5)


def check(settings: Settings, here: bool) -> None:
    settings.refuse(
        "estimator", "code.length", "code.info_bits", "code.rate", "stop.bler_floor", "shard.count"
    )
    if settings.points.values or settings.points.axis == "probability":
        raise InputError("task=required_snr finds its own points; give ebn0_db=auto or esn0_db=auto.")
    if not settings.target_blers:
        raise InputError("task=required_snr needs plot.target_bler, such as 1e-3.")
    _step_db(settings)
    for code in _codes(settings):
        simulate.check(code, here)


def _crossings(settings: Settings, options: dict[str, Any]) -> list[dict[str, Any]]:
    """Climbs in even steps from well before the waterfall, where points cost little, to just below the targets."""
    axis, step, design = settings.points.axis, _step_db(settings), settings.design
    with showing(True, settings.threads):
        first = math.floor((waterfall.auto_levels(design, axis, False)[0].value - _HEAD_START_DB) / step)
    values = [index * step for index in range(first, first + round(_SPAN_DB / step)) if index * step < 100]
    log.info("K = %d in %d bits:", design.info_bits, design.shape.length)
    own: dict[str, Any] = {
        "decoder": settings.decoder,
        "bler_floor": min(settings.target_blers),
        axis: values,
    }
    results = simulate_curve(design, **own, output_dir=settings.output_dir, **options)
    sizes = {"length": design.shape.length, "info_bits": design.info_bits}
    return [
        sizes | {name: cell for name, cell in each.items() if name != "curve"}
        for each in results.crossings(settings.target_blers)
    ]


def _report(settings: Settings, codes: list[Settings], found: list[dict[str, Any]]) -> None:
    axis, folder = settings.points.axis, settings.job_dir
    title = curve_names([code.curve for code in codes])[0]
    write_csv(folder / "required_snr.csv", list(found[0]), found)
    plot_required_snr(folder / "required_snr", settings.plot.formats, title, axis, found)
    print_table(
        f"{AXIS_NAMES[axis]} in dB at the target BLER; {title}",
        ("N", "K", "BLER", AXIS_NAMES[axis], "from", "to"),
        (
            (length, payload, f"{target:g}", *("-" if value is None else f"{value:.2f}" for value in values))
            for length, payload, target, *values in map(dict.values, found)
        ),
    )
    log.info(
        "required_snr.csv and its figure are in %s. Running again there goes on from its counts.", folder
    )


def run(settings: Settings) -> None:
    codes, found = _codes(settings), []
    try:
        with settings.running() as options, publishing.publishing_by(lambda folder: None):
            for code in codes:
                found += _crossings(code, options)
    finally:
        Store(settings.output_dir).tabulate()
        if found:
            _report(settings, codes, found)
