import numpy as np
import pytest
from scipy import integrate

from gpusim.channels import channel_at, equivalent_awgn

# Rate 1/3: Eb/N0, sigma^2, AWGN capacity, Rayleigh capacity, sigma^2 of the AWGN channel with the latter.
# From an independent numerical integration.
TABLE = [
    (0, 1.5, 0.363821, 0.309605, 1.846874),
    (1, 1.191492, 0.430731, 0.359178, 1.525627),
    (2, 0.946436, 0.503939, 0.411983, 1.267949),
    (3, 0.751781, 0.581646, 0.466960, 1.060849),
]


@pytest.mark.parametrize("row", TABLE)
def test_capacities(row):
    awgn, rayleigh = (channel_at(name, row[0], 1 / 3) for name in ("awgn", "rayleigh"))
    found = (
        awgn.noise_variance,
        awgn.capacity(),
        rayleigh.capacity(),
        equivalent_awgn(rayleigh).noise_variance,
    )
    assert found == pytest.approx(row[1:], abs=1e-6)


@pytest.mark.parametrize("name", ["awgn", "rayleigh"])
def test_density_distribution_and_dispersion_agree_with_plain_integration(name):
    channel = channel_at(name, 2, 0.5)

    def mean(function, end=400):
        def weighted(z):
            return function(z) * np.exp(channel.log_density(np.array(z)))

        return integrate.quad(weighted, -60, 0)[0] + integrate.quad(weighted, 0, end, limit=200)[0]

    assert mean(lambda z: 1, end=1.5) == pytest.approx(channel.probability_below(np.array(1.5)))
    assert mean(lambda z: 1, end=1.5) == pytest.approx(1 - channel.probability_above(np.array(1.5)))
    spread = mean(lambda z: (1 - np.logaddexp(0, -z) / np.log(2) - channel.capacity()) ** 2)
    assert channel.dispersion() == pytest.approx(spread)


@pytest.mark.parametrize("ebn0_db", [-100, -30, 30, 100])
def test_extreme_snr_has_an_equivalent_channel(ebn0_db):
    channel = channel_at("rayleigh", ebn0_db, 0.5)
    assert equivalent_awgn(channel).capacity_logit() == pytest.approx(channel.capacity_logit())
