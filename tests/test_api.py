import numpy as np
import pytest

import gpusim
from gpusim import Decoder, InputError, Stop
from tests.helpers import CPU_BACKENDS, noisy_frames

CODE = gpusim.construct(64, 24, 2, crc="crc8")
DECODERS = [Decoder(), Decoder(check_node="exact"), Decoder("scl", 32), Decoder("scl", 4, "exact")]


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("size", [np.inf, 1e300, 1e-3])
def test_certain_and_erased_positions_decode(backend, decoder, size):
    payload = noisy_frames(CODE, 0, 20)[0]
    llr = size * (1 - 2.0 * gpusim.encode(CODE, payload))
    llr[:, 5] = 0
    decoded = gpusim.decode(CODE, llr, decoder, backend=backend)
    assert np.array_equal(decoded.payload, payload) and decoded.crc_ok.all()


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("decoder", DECODERS)
def test_contradictory_certainties_give_an_honest_crc_status(backend, decoder):
    llr = np.random.default_rng(0).choice([np.inf, -np.inf], (50, 64))
    decoded = gpusim.decode(CODE, llr, decoder, backend=backend)
    assert decoded.payload.max() == 1 and decoded.crc_ok.mean() < 0.5


@pytest.mark.parametrize("backend", CPU_BACKENDS)
def test_any_layout_of_a_batch(backend):
    llr = np.round(8 * noisy_frames(CODE, 6, 12)[1])
    before, expected = llr.copy(), gpusim.decode(CODE, llr, backend=backend).payload
    for given in (
        np.asfortranarray(llr),
        np.repeat(llr, 2, axis=1)[:, ::2],
        llr.astype(">f8"),
        llr.astype(int).tolist(),
    ):
        assert np.array_equal(gpusim.decode(CODE, given, backend=backend).payload, expected)
    assert np.array_equal(gpusim.decode(CODE, llr[3], backend=backend).payload, expected[3])
    assert gpusim.decode(CODE, llr.reshape(3, 4, 64), backend=backend).crc_ok.shape == (3, 4)
    assert gpusim.decode(CODE, llr[:0], backend=backend).payload.shape == (0, 24)
    assert np.array_equal(llr, before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gpusim.construct(1000, 600, 1, rate_matching="repeat"), "from 512 positions"),
        (lambda: gpusim.construct(2**25, 10, 1), "too large"),
        (lambda: gpusim.construct(64, 65, 1), "does not fit"),
        (lambda: gpusim.construct(64, 60, 1, crc="crc16"), "lower code.info_bits to 48"),
        (lambda: gpusim.construct(64, 8, float("nan")), "not a finite number"),
        (lambda: gpusim.construct(64, 8, 1, constructor="aga5"), "Did you mean"),
        (lambda: gpusim.construct(64, 8, 1, mu=4), "no setting mu"),
        (lambda: gpusim.encode(CODE, np.full(24, 2)), "only 0 and 1"),
        (lambda: gpusim.decode(CODE, np.zeros((64, 3))), r"shape \(64, 3\)"),
        (lambda: gpusim.decode(CODE, np.full(64, np.nan)), "64 NaN"),
        (lambda: gpusim.decode(CODE, np.zeros(64, complex)), "real numbers"),
        (lambda: gpusim.decode(gpusim.PolarCode([0, 1]), [1, 1], "adaptive_scl"), "needs a CRC"),
        (lambda: gpusim.decode(CODE, 1 - 2 * gpusim.encode(CODE, [1] * 24)), "no sign"),
        (lambda: gpusim.simulate(CODE, 1, seed=-1), "seed"),
        (lambda: gpusim.simulate(CODE, 1, backend="cuda"), "unknown"),
        (lambda: Decoder("scl", 12), "not a power of two"),
        (lambda: Stop(None, None), "no limit"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_constructors_unsigned_scores_keep_their_order():
    class ReedMuller:
        def reliability(self, channel, length):
            return gpusim.Reliability(np.bitwise_count(np.arange(length)), -np.ones(length))

    assert list(np.flatnonzero(gpusim.construct(8, 4, 0, constructor=ReedMuller()).unfrozen)) == [3, 5, 6, 7]
