"""The sections of a config that say what is simulated: code, constructor, channel, modulation and decoder."""

import functools
from collections.abc import Collection
from typing import Any, NamedTuple

from gpusim.channels.medium import Medium
from gpusim.cli import keys
from gpusim.cli.constructors import read_constructor
from gpusim.codes.code import Shape
from gpusim.codes.crc import parse_crc
from gpusim.codes.polar.code import MAX_LENGTH
from gpusim.codes.rates import nominal_rate
from gpusim.codes.registry import DESIGNED, standard_code
from gpusim.construction.design import Design
from gpusim.construction.fixed_design import FixedDesign
from gpusim.decoders.registry import method_named, serving
from gpusim.decoders.settings import Decoder, method_of
from gpusim.support import checks
from gpusim.support.checks import InputError
from gpusim.support.functions import UserFunction

GROUPS = ("code", "constructor", "channel", "modulation", "decoder")


class Chain(NamedTuple):
    design: Design | FixedDesign
    decoder: Decoder
    nominal_rate: float
    """code.rate before the payload is rounded down."""


@functools.cache
def _pinned(function: UserFunction) -> UserFunction:
    """The jobs of a sweep are one curve, whatever the function has cached since the first."""
    return function.pinned()


def _section(config: dict[str, Any], group: str) -> tuple[str, dict[str, Any]]:
    section = dict(config[group])
    if "function" in section:
        section["function"] = _pinned(UserFunction.given(f"{group}.function", section["function"]))
    return section.pop("name", None), section


def _medium(config: dict[str, Any]) -> Medium:
    (channel, own), (modulation, more) = _section(config, "channel"), _section(config, "modulation")
    checks.one_of("channel", channel, keys.choices("channel"))
    checks.one_of("modulation", modulation, keys.choices("modulation"))
    return Medium.given(channel, modulation=modulation, **own, **more)


def _decoder(config: dict[str, Any]) -> Decoder:
    name, section = _section(config, "decoder")
    return Decoder(name, **section)


def _automatic_crc(name: str, decoder: Decoder, length: int) -> str:
    """A PAC code's convolution takes the place of a CRC, unless the decoder cannot do without one."""
    method = method_of(decoder)
    if name == "polar":
        return method.default_crc
    try:
        method.check(Shape("polar", length, 2, parse_crc(None)))
    except InputError:
        return method.default_crc
    return "none"


def _designed(config: dict[str, Any], medium: Medium) -> Chain:
    (name, code), decoder = _section(config, "code"), _decoder(config)
    length = checks.whole_number("code.length", code.pop("length"), 2, MAX_LENGTH)
    rate = nominal_rate(length, code.pop("info_bits"), code.pop("rate"))
    if code["crc"] == "auto":
        code["crc"] = _automatic_crc(name, decoder, length)
    if code.get("convolution", "") is None:
        raise InputError("code=pac needs code.convolution, such as 133; with none it is code=polar.")
    design = Design(length, int(rate * length), **code, **read_constructor(config["constructor"]))
    return Chain(design.on(medium), decoder, float(rate))


def _warn_unread(config: dict[str, Any], group: str, typed: Collection[str]) -> None:
    """Warns and does not refuse, since one sweep may hold codes that read the group and codes that do not."""
    section, code = config[group], config["code"]["name"]
    usual = keys.defaults(group, section)
    given = [key for key in section if f"{group}.{key}" in typed or section[key] != usual.get(key)]
    named = [f"{group}.{key}={section[key]}" for key in given if key != "name"]
    if (group in typed or section.get("name") != keys.groups()[group]) and section.get("name") != code:
        named.insert(0, f"{group}={section.get('name')}")
    if named:
        keys.warn_once("code=%s has its standard's own %s, so it ignores %s.", code, group, ", ".join(named))


def read_chain(config: dict[str, Any], typed: Collection[str]) -> Chain:
    """`typed` are the keys given as arguments."""
    (name, section), medium = _section(config, "code"), _medium(config)
    if name in DESIGNED:
        return _designed(config, medium)
    code = standard_code(name, section)
    _warn_unread(config, "constructor", typed)
    if method_named(config["decoder"]["name"]).family == code.shape.family:
        return Chain(FixedDesign(code, medium), _decoder(config), code.rate)
    _warn_unread(config, "decoder", typed)
    return Chain(FixedDesign(code, medium), Decoder(serving(code.shape.family)[0]), code.rate)
