import pytest

import gpusim
from tests import users_functions

CODE = gpusim.construct(64, 24, 2, crc="crc8")


def assert_near(found, expected):
    """Within four standard errors."""
    assert found.rate == pytest.approx(expected, rel=4 / found.false_alarms**0.5)
    assert found.rate_low < found.rate == found.false_alarms / found.frames < found.rate_high


@pytest.mark.parametrize(("backend", "alarms"), [("native", 5000), ("numpy", 150)])
def test_sc_passes_one_frame_in_two_to_the_crcs_width(backend, alarms):
    """Noise alone makes every decision uniform, whatever the receiver expects."""
    assert_near(gpusim.false_alarm_rate(CODE, 8, stop=gpusim.Stop(alarms), backend=backend), 2**-8)


def test_a_list_has_as_many_tries_as_paths():
    code = gpusim.construct(64, 24, 2, crc="crc11")
    found = gpusim.false_alarm_rate(
        code, decoder=gpusim.Decoder("scl", 8), stop=gpusim.Stop(1000), backend="native"
    )
    assert_near(found, 8 * 2**-11)


@pytest.mark.slow
@pytest.mark.parametrize(("payload", "length", "expected"), [(40, 216, 2**-11), (16, 108, 2**-6)])
def test_5gs_uplink(payload, length, expected):
    code = gpusim.NRCode("uplink", payload, length)
    assert_near(gpusim.false_alarm_rate(code, stop=gpusim.Stop(500), backend="native"), expected)


def test_a_users_decoder_is_asked_for_its_verdicts(caplog):
    def with_verdicts(code, llr):
        return gpusim.decode(code, llr, backend="native")

    options = {"stop": gpusim.Stop(20), "backend": "native"}
    assert gpusim.false_alarm_rate(CODE, 0, with_verdicts, **options) == gpusim.false_alarm_rate(
        CODE, **options
    )
    assert not caplog.records
    assert (
        gpusim.false_alarm_rate(CODE, 0, users_functions.sc, **options).rate == 1 and "crc_ok" in caplog.text
    )
