import numpy as np
import pytest
from scipy import stats

import gpusim
from gpusim.backends.native import Cpu
from gpusim.channels import channel_at
from gpusim.channels.discrete import NOISELESS
from gpusim.codes.polar.frames import Frames
from gpusim.kernels import philox as randomness
from gpusim.kernels.compiler import system_compiler
from tests.helpers import link_of

ONES = 2**32 - 1
# Counter, key and output, from the known-answer tests of Random123.
KNOWN_ANSWERS = [
    ([0] * 4, (0, 0), [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
    ([ONES] * 4, (ONES, ONES), [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
    (
        [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
        (0xA4093822, 0x299F31D0),
        [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
    ),
]
CODE = gpusim.PolarCode(np.arange(1024) >= 512)


@pytest.mark.parametrize(("counter", "key", "output"), KNOWN_ANSWERS)
def test_philox_known_answers(counter, key, output):
    assert [
        int(word[0]) for word in randomness.philox([np.array([c], np.uint64) for c in counter], key)
    ] == output


def link_on(channel):
    return link_of(CODE, 0, channel, (123, ONES))  # sigma = 1


def kernel_llrs(link, frames):
    """LLRs (frames, N) from the compiled channel, and the signs that were sent."""
    cpu = Cpu(system_compiler())
    llrs, noiseless = (
        Frames(cpu, 0, each).draw(frames)[1] for each in (link, link._replace(stage=NOISELESS))
    )
    return llrs, np.sign(noiseless)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_the_kernels_draw_the_oracles_frames(channel):
    frames = range(2**40 - 99, 2**40 + 7 * 512 - 99, 7)
    payload, expected = link_on(channel).send(frames)
    llrs, signs = kernel_llrs(link_on(channel), frames)
    assert np.array_equal(signs < 0, gpusim.encode(CODE, payload))
    assert np.abs(llrs - expected).max() < 5e-5
    assert abs(payload.mean() - 0.5) < 0.004


def test_noise_is_gaussian_into_the_tails():
    edges = np.array([0, 1, 2, 3, 3.5, 3.9, 4.2, 4.5, 4.8, 5.1, np.inf])
    beyond, total = np.zeros(edges.size), 0
    for first in range(0, 2**17, 2**13):
        llrs, signs = kernel_llrs(link_on("awgn"), range(first, first + 2**13))
        noise = llrs * signs / 2 - 1
        size = np.abs(noise)
        far = size[size > 3]
        beyond += [np.count_nonzero((size if edge < 3 else far) >= edge) for edge in edges]
        total += noise.size
    assert stats.chisquare(-np.diff(beyond), -np.diff(2 * stats.norm.sf(edges)) * total).pvalue > 1e-3
    assert stats.kstest(noise[:1024].ravel(), "norm").pvalue > 1e-3
    for values in (noise, noise**2 - 1):  # neighbours in a frame, and in a lane group
        for a, b in (
            (values[:, :-1], values[:, 1:]),
            (values[:, :-2], values[:, 2:]),
            (values[:-1], values[1:]),
        ):
            assert abs(np.mean(a * b, dtype=float)) < 4 * values.var() / np.sqrt(a.size)


def test_faded_llrs_follow_their_closed_form():
    link = link_on("rayleigh")
    llrs, signs = kernel_llrs(link, range(2048))
    assert (
        stats.kstest(
            (llrs * signs).ravel().astype(float), channel_at("rayleigh", 0, 0.5).probability_below
        ).pvalue
        > 1e-3
    )
