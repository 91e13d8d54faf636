"""code=nr."""

import re

from gpusim.codes.nr.code import BROADCAST_LENGTH, PAYLOADS, NRCode
from gpusim.codes.rates import nominal_rate
from gpusim.support import checks

# The downlink's is aggregation level 2.
_LENGTHS = {"uplink": 384, "downlink": 216, "broadcast": BROADCAST_LENGTH}


def code_from(link: str, length: int | None, rate: object, info_bits: int | None, rnti: int | str) -> NRCode:
    checks.one_of("code.link", link, PAYLOADS)
    sent = checks.whole_number("code.length", _LENGTHS[link] if length is None else length, 1)
    if info_bits is None and rate is None and link == "broadcast":
        info_bits = PAYLOADS[link][0]
    payload = int(nominal_rate(sent, info_bits, "1/3" if rate is None else rate) * sent)
    if isinstance(rnti, str) and re.fullmatch(r"(?i)0x[0-9a-f]{1,16}|\d{1,16}", rnti):
        rnti = int(rnti, 10 if rnti.isdigit() else 16)
    return NRCode(link, payload, sent, checks.whole_number("code.rnti", rnti, 0, 0xFFFF))
