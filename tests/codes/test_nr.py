import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gpusim
from gpusim import Decoder, InputError, NRCode
from gpusim.backends.native import NativeBackend
from gpusim.channels.medium import Medium
from gpusim.codes.code import Link
from gpusim.codes.nr.tables import INPUT_INTERLEAVER, SEQUENCE, SUB_BLOCK_INTERLEAVER
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import TRIAL_KEY, check_chain, check_decoder, trial_stage
from tests.helpers import read_csv

POLYNOMIALS = {6: (6, 5, 0), 11: (11, 10, 9, 5, 0), 24: (24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0)}


def crc_bits(bits, width):
    rest = [*bits, *[0] * width]
    for place in range(len(bits)):
        if rest[place]:
            for power in POLYNOMIALS[width]:
                rest[place + width - power] ^= 1
    return rest[-width:]


def standard_block(c, sent, most_stages, uplink):
    """Sections 5.3.1 and 5.4.1, a step at a time as the standard writes them."""
    k, above = len(c), int(np.ceil(np.log2(sent)))
    n1 = above - 1 if sent <= 9 / 8 * 2 ** (above - 1) and k / sent < 9 / 16 else above
    n = 2 ** max(min(n1, int(np.ceil(np.log2(8 * k))), most_stages), 5)
    if not uplink:
        c = [c[m - (164 - k)] for m in INPUT_INTERLEAVER if m >= 164 - k]
    j = [SUB_BLOCK_INTERLEAVER[32 * i // n] * n // 32 + i % (n // 32) for i in range(n)]
    frozen = set()
    if sent < n and k / sent <= 7 / 16:
        limit = 3 * n / 4 - sent / 2 if sent >= 3 * n / 4 else 9 * n / 16 - sent / 4
        frozen = {*j[: n - sent], *range(int(np.ceil(limit)))}
    elif sent < n:
        frozen = set(j[sent:])
    extra = 3 if uplink and k <= 25 else 0
    chosen = [i for i in SEQUENCE if i < n and i not in frozen][-(k + extra) :]
    light = int(extra and sent - k + 3 > 192)
    parity = chosen[: extra - light] + [min(chosen[:2:-1], key=int.bit_count, default=0)] * light
    u, register, bits = np.zeros(n, int), [0] * 5, iter(c)
    for i in range(n):
        register = [*register[1:], register[0]]
        if i in parity:
            u[i] = register[0]
        elif i in chosen:
            u[i] = next(bits)
            register[0] ^= u[i]
    index = np.arange(n)
    y = (u @ (index[:, None] & index == index) % 2)[j]
    e = [y[i % n] if sent >= n else y[i + n - sent] if k / sent <= 7 / 16 else y[i] for i in range(sent)]
    if not uplink:
        return e
    side = next(t for t in range(sent + 1) if t * (t + 1) // 2 >= sent)
    rows = [e[i * side - i * (i - 1) // 2 :][: side - i] for i in range(side)]
    return [row[column] for column in range(side) for row in rows if column < len(row)]


def standard(link, a, sent, rnti):
    if link == "downlink":
        a = [*a, *[0] * (12 - len(a))]
        mask = [0] * 8 + [int(bit) for bit in f"{rnti:016b}"]
        return standard_block([*a, *np.bitwise_xor(crc_bits([1] * 24 + a, 24), mask)], sent, 9, False)
    if len(a) < 1013 and (len(a) < 360 or sent < 1088):
        return standard_block([*a, *crc_bits(a, 6 if len(a) < 20 else 11)], sent, 10, True)
    halves = np.reshape([0] * (len(a) % 2) + a, (2, -1)).tolist()
    blocks = [standard_block([*half, *crc_bits(half, 11)], sent // 2, 10, True) for half in halves]
    return [*blocks[0], *blocks[1], *[0] * (sent % 2)]


@pytest.mark.parametrize("name", ["nr_vectors.csv", "nr_vectors_matlab.csv"])
def test_other_implementations_vectors(reference_data, name):
    rows = read_csv(reference_data / name)
    for row in rows:
        code = NRCode(row["link"], int(row["payload_bits"]), int(row["length"]), int(row["rnti"] or 0))
        assert "".join(map(str, gpusim.encode(code, [*map(int, row["payload"])]))) == row["codeword"]
    assert len(rows) > 40


@pytest.mark.parametrize(
    ("link", "least", "most"),
    [("uplink", 12, 19), ("uplink", 20, 400), ("uplink", 350, 1706), ("downlink", 1, 140)],
)
@given(data=st.data())
def test_any_size_follows_the_standards_steps(link, least, most, data):
    for _ in range(5):
        random = np.random.default_rng(data.draw(st.integers(0, 2**32)))
        size, rnti = int(random.integers(least, most + 1)), int(random.integers(2**16)) * (link == "downlink")
        sent, payload = min(8192, int((size + 36) * 2 ** random.uniform(0, 4))), random.integers(0, 2, size)
        code = NRCode(link, size, sent, rnti)
        assert gpusim.encode(code, payload).tolist() == standard(link, payload.tolist(), sent, rnti)


@given(st.sampled_from(["uplink", "downlink"]), st.integers(1, 60), st.integers(20, 300))
def test_a_clean_frame_decodes(link, size, sent):
    assume(sent >= size + 36 and (size >= 12 or link == "downlink"))
    code, payload = NRCode(link, size, sent), np.random.default_rng(size).integers(0, 2, (3, size))
    decoded = gpusim.decode(
        code, 1.0 - 2.0 * gpusim.encode(code, payload), Decoder("scl", 4), backend="native"
    )
    assert np.array_equal(decoded.payload, payload) and decoded.crc_ok.all()


def test_another_rnti_fails_the_crc():
    llr = 1.0 - 2.0 * gpusim.encode(NRCode("downlink", 40, 216, 0x4601), np.ones(40))
    found = [
        gpusim.decode(NRCode("downlink", 40, 216, rnti), llr, backend="numpy") for rnti in (0x4601, 0x4600)
    ]
    assert [bool(each.crc_ok) for each in found] == [True, False]


@pytest.mark.slow
def test_two_segments_that_share_a_symbol_equal_the_oracle():
    link = Link(NRCode("uplink", 361, 1093), trial_stage(Medium("awgn", "qam16"), -1.6), TRIAL_KEY)
    for check in (check_chain, check_decoder):
        verdict = check(NativeBackend(1), link, method_of(Decoder("adaptive_scl", 4)), 35)
        assert verdict.differing == 0 < verdict.wrong < verdict.frames


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("uplink", 11, 100), "the least is 12"),
        (("uplink", 1707, 4000), "the most is 1706"),
        (("uplink", 100, 8193), "at most 8192"),
        (("uplink", 1100, 16386), "at most 8192"),
        (("uplink", 12, 20), "at least 21"),
        (("uplink", 1013, 1035), "at least 1036"),
        (("uplink", 20, 100, 1), "downlink only"),
        (("downlink", 141, 400), "the most is 140"),
        (("downlink", 3, 35), "at least 36"),
        (("downlink", 40, 216, 2**16), "the most is 65535"),
        (("broadcast", 31, 864), "the least is 32"),
        (("broadcast", 32, 432), "always sends 864"),
        (("sidelink", 32, 432), "unknown"),
    ],
)
def test_what_the_standard_forbids(arguments, message):
    with pytest.raises(InputError, match=message):
        NRCode(*arguments)
