"""A job's config as checked, typed settings. Nothing here computes or writes."""

import fractions
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from gpusim.backends.selection import BACKENDS, check_gpus
from gpusim.channels.medium import Medium
from gpusim.cli.constructors import read_constructor
from gpusim.codes.crc import parse_crc
from gpusim.codes.polar.code import MAX_LENGTH
from gpusim.codes.turbo.code import TurboCode, block_size_within
from gpusim.construction.design import Design
from gpusim.construction.fixed_design import FixedDesign
from gpusim.decoders.settings import Decoder
from gpusim.results.plot import PlotStyle
from gpusim.results.points import Curve
from gpusim.simulation.frames import Shard
from gpusim.simulation.stopping import Stop
from gpusim.support import checks, machine
from gpusim.support.checks import InputError

TASKS = ("simulate", "construct", "plot", "selftest", "polarization_sets", "cle", "fit")


@dataclass(frozen=True)
class Settings:
    task: str
    task_options: dict[str, Any]
    design: Design | FixedDesign
    nominal_rate: float
    """code.rate before the payload is rounded down."""
    decoder: Decoder
    curve: Curve
    ebn0_db: tuple[float, ...] | None
    """None is `auto`."""
    stop: Stop
    bler_floor: float | None
    backend: str
    threads: int
    gpus: list[int] | None
    seed: int
    shard: Shard
    plot: PlotStyle
    plot_inputs: list[Path]
    target_blers: list[float]
    output_dir: Path
    sweep: Any
    """Hydra's own config, in a multirun."""

    @property
    def polar(self) -> Design:
        if not isinstance(self.design, Design):
            raise InputError(f"task={self.task} is about polar codes; leave out code=turbo.")
        return self.design

    @property
    def runs_beside_others(self) -> bool:
        return bool(self.sweep) and not self.sweep.launcher["_target_"].endswith("BasicLauncher")

    @property
    def job_dir(self) -> Path:
        """For files that jobs of a sweep cannot share."""
        return Path(self.sweep.runtime.output_dir) if self.sweep else self.output_dir


def as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def _section(config: dict[str, Any], name: str, *keys: str) -> dict[str, Any]:
    section = config[name]
    if not isinstance(section, dict):
        raise InputError(
            f"{name}={section} is a group of settings; set one of them, as in {name}.{keys[0]}=..."
        )
    for key in section:
        checks.one_of(f"the setting {name}.{key}: key", key, keys)
    return section


def _rate(code: dict[str, Any], length: int) -> fractions.Fraction:
    if code["info_bits"] is not None:
        return fractions.Fraction(checks.whole_number("code.info_bits", code["info_bits"], 1), length)
    written = str(code["rate"]).replace(" ", "")
    if not re.fullmatch(r"\d+/0*[1-9]\d*|-?(\d+\.?\d*|\.\d+)(e-?\d{1,2})?", written):
        raise InputError(f"code.rate={code['rate']} is neither a fraction such as 1/3 nor a decimal.")
    rate = fractions.Fraction(written)
    if not 1 <= rate * length <= length:
        raise InputError(f"code.rate={code['rate']} must lie from 1/{length} to 1 at code.length={length}.")
    return rate


def _points(value: Any) -> tuple[float, ...] | None:
    if value == "auto":
        return None
    if not as_list(value) or isinstance(value, str):
        raise InputError(
            f"ebn0_db={value} names no point; give auto, a number, a list such as [1,1.5,2], or with -m range(1,3,0.5)."
        )
    return tuple(sorted({checks.decibels("ebn0_db", point) for point in as_list(value)}))


def _polar(config: dict[str, Any]) -> tuple[Design, Decoder, Curve]:
    code = _section(config, "code", "length", "rate", "info_bits", "crc", "name")
    decoder = Decoder(**_section(config, "decoder", "list_size", "check_node", "name"))
    crc = parse_crc(("none" if decoder.name == "sc" else "crc16") if code["crc"] == "auto" else code["crc"])
    length = checks.whole_number("code.length", code["length"], 2, MAX_LENGTH)
    payload, channel = int(_rate(code, length) * length), config["channel"]["name"]
    design = Design(length, payload, crc=crc, channel=channel, **read_constructor(config["constructor"]))
    decoding = {"decoder": decoder.name, "check_node": decoder.check_node, "list_size": decoder.list_size}
    return design, decoder, Curve.of(design.described | design.medium.described | decoding, design.digest)


def _turbo(config: dict[str, Any]) -> tuple[FixedDesign, Decoder, Curve]:
    section = _section(config, "code", "info_bits", "length", "rate", "crc", "iterations", "name")
    if section["crc"] not in ("auto", "none", None) or section["rate"] != "1/3":
        raise InputError("code=turbo has rate 1/3 and no CRC; leave out code.rate and code.crc.")
    size = section["info_bits"]
    code = TurboCode(block_size_within(section["length"]) if size is None else size, section["iterations"])
    design = FixedDesign(code, Medium(config["channel"]["name"]))
    described = "qpp", f"{code.iterations} iterations", design.medium.channel, "log_map", "exact"
    return design, Decoder("log_map"), Curve("turbo", *described, code.length, code.info_bits, "none", 1)


def read_settings(job: DictConfig, output_dir: Path, sweep: Any = None) -> Settings:
    own = OmegaConf.masked_copy(job, [str(key) for key in job if key != "hydra"])
    config: Any = OmegaConf.to_container(own, resolve=True, throw_on_missing=False)
    design, decoder, curve = (_turbo if config["code"]["name"] == "turbo" else _polar)(config)
    stop = _section(config, "stop", "frame_errors", "max_frames", "max_seconds", "bler_floor")
    floor = stop.pop("bler_floor")
    plot = _section(config, "plot", "metric", "formats", "bounds", "inputs", "target_bler")
    task = config["task"]
    return Settings(
        task=checks.one_of("task", task.pop("name"), TASKS),
        task_options=task,
        design=design,
        nominal_rate=float(_rate(config["code"], curve.length)),
        decoder=decoder,
        curve=curve,
        ebn0_db=_points(config["ebn0_db"]),
        stop=Stop(**stop),
        bler_floor=None if floor is None else checks.positive_number("stop.bler_floor", floor, 1),
        backend=checks.one_of("backend", config["backend"], ("auto", *BACKENDS)),
        threads=machine.thread_count(config["threads"]),
        gpus=check_gpus(config["gpus"]),
        seed=checks.whole_number("seed", config["seed"], 0),
        shard=Shard(**_section(config, "shard", "index", "count")),
        plot=PlotStyle(plot["metric"], as_list(plot["formats"]), as_list(plot["bounds"])),
        plot_inputs=[Path(str(path)).expanduser() for path in as_list(plot["inputs"])],
        target_blers=[
            checks.positive_number("plot.target_bler", bler, 1) for bler in as_list(plot["target_bler"])
        ],
        output_dir=output_dir,
        sweep=sweep,
    )
