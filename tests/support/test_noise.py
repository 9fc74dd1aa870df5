import numba
import numpy as np
import pytest
from scipy import stats

from formflight.support.compiled import LANES
from formflight.support.noise import (
    AZIMUTH_COSINE,
    AZIMUTH_SINE,
    DEPUTY_DRAWS,
    draw_for_chief,
    draw_for_deputy,
    philox,
    uniforms,
)

STEPS = 4000


@numba.njit
def compiled_philox(counter, key):
    return philox(counter[0], counter[1], counter[2], counter[3], key)


@numba.njit
def draw(seed, first_run, deputy):
    """(steps, sources, runs): the deputy's draws, then the chief's."""
    draws = np.zeros((STEPS, DEPUTY_DRAWS + 4, LANES), np.float32)
    words = np.zeros((8, LANES), np.uint32)
    for step in range(STEPS):
        draw_for_deputy(draws[step, :DEPUTY_DRAWS], words, seed, first_run, deputy, step)
        draw_for_chief(draws[step, DEPUTY_DRAWS:], words, seed, first_run, step)
    return draws


@pytest.fixture(scope="module")
def draws():
    return draw(0, 0, 0).astype(float)


def standardised(values):
    return (values - values.mean()) / values.std()


def assert_uncorrelated(one, other):
    """In the values and in their squares, within 4.5 standard errors."""
    for power in (1, 2):
        product = standardised(one**power) * standardised(other**power)
        assert abs(product.mean()) < 4.5 / np.sqrt(product.size)


# The known answers published with Random123 for philox4x32 with ten rounds.
@pytest.mark.parametrize(
    ("counter", "key", "answer"),
    [
        ([0] * 4, 0, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([0xFFFFFFFF] * 4, 2**64 - 1, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            0x299F31D0_A4093822,
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_philox_gives_the_published_answers(counter, key, answer):
    assert list(compiled_philox(np.array(counter, np.uint64), np.uint64(key))) == answer


def test_normals_are_the_box_muller_transform_of_the_words(draws):
    for step, run in [(0, 0), (17, 5), (3999, 63)]:
        a, b, _, _ = compiled_philox(np.array([step, 0, run, 0], np.uint64), np.uint64(0))
        radius = np.sqrt(-2 * np.log((a + 0.5) / 2**32))
        angle = 2 * np.pi * b / 2**32
        expected = radius * np.cos(angle), radius * np.sin(angle)
        assert draws[step, :2, run] == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("source", [*range(8), 10, 11, 12])
def test_each_source_is_standard_normal(draws, source):
    values = draws[:, source].ravel()
    assert stats.kstest(values, "norm").pvalue > 1e-3
    beyond = np.count_nonzero(np.abs(values) > 3.5)
    assert stats.binomtest(beyond, values.size, 2 * stats.norm.sf(3.5)).pvalue > 1e-3


def test_the_azimuth_is_uniform(draws):
    cosine, sine = draws[:, AZIMUTH_COSINE].ravel(), draws[:, AZIMUTH_SINE].ravel()
    assert np.hypot(cosine, sine) == pytest.approx(1, abs=1e-6)
    assert stats.kstest(np.arctan2(sine, cosine), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3


@pytest.mark.parametrize("lag", [1, 2, 3, 64, 256, 300])
def test_the_noise_is_white(draws, lag):
    for source in range(draws.shape[1]):
        assert_uncorrelated(draws[lag:, source], draws[:-lag, source])


def test_sources_are_independent(draws):
    for one in range(draws.shape[1]):
        for other in range(one):
            if {one, other} != {AZIMUTH_COSINE, AZIMUTH_SINE}:
                assert_uncorrelated(draws[:, one], draws[:, other])


def test_runs_deputies_and_seeds_are_independent(draws):
    others = draw(0, LANES, 0), draw(0, 0, 1), draw(1, 0, 0), draw(2**32, 0, 0)
    for source in range(DEPUTY_DRAWS):
        own = draws[:, source]
        assert_uncorrelated(own[:, 1:], own[:, :-1])
        for other in others:
            assert_uncorrelated(own, other[:, source].astype(float))


def test_a_run_has_the_same_noise_in_any_lane(draws):
    assert np.array_equal(draw(0, 17, 0)[..., 0], draws[..., 17])


def test_uniforms_are_uniform_and_independent():
    runs = np.arange(100_000)
    first, second = uniforms(0, runs, 0, 3, 0), uniforms(0, runs, 0, 3, 1)
    assert stats.kstest(first, "uniform").pvalue > 1e-3
    assert_uncorrelated(first, second)
