"""The benchmark's verdicts. Nothing is timed here."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from benchmarks import regression
from benchmarks.home import Row
from benchmarks.regression import Comparison, Figure

SCATTER = [-0.06, -0.04, -0.02, -0.01, 0.01, 0.02, 0.04, 0.06] * 2


def around(ratio):
    return Comparison([ratio + error for error in SCATTER])


@pytest.mark.parametrize(
    ("ratio", "is_worse"), [(0.5, False), (1, False), (1.05, False), (1.1, True)]
)
def test_a_figure_is_worse_once_it_rises_by_more_than_its_noise(ratio, is_worse):
    assert around(ratio).is_worse is is_worse


def test_a_few_disturbed_turns_neither_cause_nor_hide_a_regression():
    disturbed = [0.2, 4, 9]
    assert not Comparison(around(1).ratios + disturbed).is_worse
    assert Comparison(around(1.2).ratios + disturbed).is_worse


async def test_only_what_is_worse_twice_fails(monkeypatch, tmp_path):
    fluke, fire, candle = Figure("A", ""), Figure("B", "fire"), Figure("B", "candle")

    def compare(folder, only=()):
        if not only:
            return {fluke: around(1.3), fire: around(1.3), candle: around(1)}
        assert list(only) == [fluke, fire]
        return {fluke: around(1), fire: around(1.3)}

    monkeypatch.setattr(regression, "_release_source", lambda: nullcontext(tmp_path))
    monkeypatch.setattr(regression, "_compare", compare)
    passed, failed = [row async for row in regression.measure()]
    assert (passed.met, failed.met) == (True, False)
    assert "`fire` +30 %" in failed.result
    assert "candle" not in failed.result


@pytest.mark.parametrize(("met", "exit_code"), [(True, 0), (None, 0), (False, 1)])
def test_only_a_missed_target_fails_the_run(monkeypatch, capsys, met, exit_code):
    pytest.importorskip("adafruit_pca9685", reason="scripts/test installs it")
    from benchmarks import __main__ as program

    async def measure():
        yield Row("First", "", "1", met)
        yield Row("Second", "", "2", True)

    monkeypatch.setattr(program, "PARTS", {"only": program.Part("Part", measure)})
    monkeypatch.setattr("sys.argv", ["bench"])
    with ThreadPoolExecutor() as thread:  # It runs an event loop of its own.
        assert thread.submit(program.main).result() == exit_code
    assert ("**missed**" in capsys.readouterr().out) is (met is False)
