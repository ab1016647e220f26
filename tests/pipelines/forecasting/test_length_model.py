import numpy as np
import pytest

from pipelines.forecasting.length_model import Cases, forecast


def cases(booked, procedure, surgeon=1):
    booked, procedure, surgeon = np.broadcast_arrays(np.asarray(booked, float), procedure, surgeon)
    return Cases(booked, np.zeros_like(procedure), procedure, surgeon)


def drawn(random, count):
    """Procedure 1 takes 1.3 times its booking and varies little; procedure 2 takes 0.8 times, and varies."""
    booked, procedure = random.choice([45, 60, 90, 180], count), random.integers(1, 3, count)
    ratio = np.where(procedure == 1, 1.3, 0.8) * random.lognormal(0, np.where(procedure == 1, 0.1, 0.4))
    return cases(booked, procedure, random.integers(1, 9, count)), booked * ratio


def test_with_no_history_the_forecast_is_the_prior():
    median, log_sd = forecast(cases([], np.zeros(0, int)), np.zeros(0), cases([60, 200], [1, 2]))
    assert (median.tolist(), log_sd.tolist()) == ([60, 200], [0.3, 0.3])


@pytest.mark.parametrize("seed", range(3))
def test_it_learns_each_procedures_bias_and_spread(seed):
    random = np.random.default_rng(seed)
    history, actual = drawn(random, 2000)
    median, log_sd = forecast(history, actual, cases([90, 90], [1, 2]))
    assert median == pytest.approx([117, 72], rel=0.06)
    assert log_sd == pytest.approx([0.1, 0.4], rel=0.15)
    coming, real = drawn(random, 4000)
    median, log_sd = forecast(history, actual, coming)
    assert 0.77 < np.mean(abs(np.log(real / median)) < 1.2816 * log_sd) < 0.83


def test_an_unseen_procedure_is_less_sure_than_the_known_ones_are_on_average():
    history, actual = drawn(np.random.default_rng(0), 500)
    median, log_sd = forecast(history, actual, cases([90] * 3, [1, 2, 3]))
    assert median[1] < median[2] < median[0]
    assert log_sd[2] > log_sd[:2].mean()


def test_one_absurd_time_hardly_moves_a_forecast():
    history, actual = drawn(np.random.default_rng(1), 200)
    sound = forecast(history, actual, cases([90], [1]))
    actual[np.flatnonzero(history.procedure == 1)[0]] *= 100
    median, log_sd = forecast(history, actual, cases([90], [1]))
    assert median == pytest.approx(sound[0], rel=0.04)
    assert log_sd == pytest.approx(sound[1], abs=0.04)


@pytest.mark.parametrize("count", [1, 2, 5, 300])
def test_cases_that_always_take_their_booking_give_a_finite_spread(count):
    median, log_sd = forecast(cases([60] * count, [1] * count), np.full(count, 60.0), cases([60], [1]))
    assert median == pytest.approx([60])
    assert 0.02 <= log_sd[0] < 0.4
