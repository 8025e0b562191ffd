import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chaindrag.analytics import Units, single_pass, truncate
from chaindrag.verify import reference_moments
from chaindrag.verify.checks.published import paper_system

pytestmark = pytest.mark.usefixtures("stretched")


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def shapes(hottest=1000, widest=10, top=40):
    return st.fixed_dictionaries(
        {
            "temperature": st.sampled_from([None, 0]) | spread(0.1, hottest),
            "width": spread(0.3, widest),
            "omega_fast": st.just(1) | spread(1, top),
        }
    )


@given(shapes(), spread(1, 1e4), spread(0.01, 100))
def test_the_papers_model_scales_as_the_square_of_the_amplitude(shape, speed, amplitude):
    unit = single_pass(paper_system(1, **shape), speed)
    for sign in (1, -1):
        loss = single_pass(paper_system(sign * amplitude, **shape), speed)
        assert abs(loss.mean / amplitude**2 - unit.mean) <= 2 * unit.mean_error + 1e-290
        assert abs(loss.variance / amplitude**2 - unit.variance) <= 2 * unit.variance_error
        assert min(loss.mean, loss.variance) >= 0


@given(shapes(hottest=10), spread(3, 1e4), st.floats(-30, 30), spread(0.2, 20))
def test_the_refined_model_is_finite_with_a_non_negative_variance(shape, speed, amplitude, mass):
    loss = single_pass(paper_system(amplitude, mass=mass, **shape), speed, "refined")
    assert np.isfinite([loss.mean, loss.mean_error]).all()
    assert loss.variance >= 0


@pytest.mark.slow
@settings(max_examples=25)
@given(shapes(hottest=30, widest=4, top=10), spread(15, 1e4))
def test_error_estimates_cover_the_true_error(shape, speed):
    system = paper_system(2, **shape)
    loss, exact = single_pass(system, speed), reference_moments(system, speed, digits=17)
    assert abs(loss.mean - exact.mean) <= loss.mean_error
    assert abs(loss.variance - exact.variance) <= loss.variance_error


@pytest.mark.parametrize("model", ["paper", "refined"])
@given(shapes(hottest=10), spread(3, 5e3), st.lists(spread(0.5, 2), min_size=1, max_size=4))
def test_a_result_does_not_depend_on_its_neighbours(model, shape, speed, ratios):
    system = paper_system(-2, **shape)
    one = single_pass(system, speed, model)
    many = single_pass(system, speed * np.array([1, *ratios]), model)
    assert abs(one.mean - many.mean[0]) <= one.mean_error + many.mean_error[0]
    assert abs(one.variance - many.variance[0]) <= one.variance_error + many.variance_error[0]


@settings(max_examples=300)
@given(st.floats(-1e6, 1e6), st.floats(0, 1e12), st.floats(-1e6, 1e6))
def test_truncation_lowers_mean_and_variance(mean, variance, edge):
    cut = truncate(mean, variance, edge)
    assert cut.mean <= min(mean, edge)
    assert 0 <= cut.variance <= variance
    assert 0 <= cut.capture_probability <= 1


@given(
    spread(1, 300),
    spread(0.01, 300),
    spread(1e-6, 1e6),
    st.sampled_from(["u", "Å", "meV", "eV", "K", "ps", "m/s", "meV/Å", "eV/Å"]),
)
def test_units_round_trip(mass, bottom, value, unit):
    units = Units(mass, bottom)
    assert units.from_reduced(units.to_reduced(value, unit), unit) == pytest.approx(value, 1e-14)
