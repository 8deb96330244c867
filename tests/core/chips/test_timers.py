"""Every row of the timers' tables, asked for and then measured on the LED."""

from dataclasses import replace

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.lighting.programs import Blink
from tests.support.helpers import near

from .datasheet_tables import duties_percent, periods_s, ramps_ms
from .small_chips import Bench, each_chip

PRINTED_S = 0.005  # The long periods are printed to a hundredth.
PRINTED_PERCENT = 0.051


@each_chip
def test_every_period(name):
    for code, period in periods_s(name).items():
        bench = Bench(name)
        real = bench.blink(Blink(period=period, on_time=period / 2))
        assert bench.sim.registers[1] == code
        first, second = (
            bench.edge((n - 0.25) * period, (n + 0.25) * period) for n in (1, 2)
        )
        assert second - first == near(period, PRINTED_S)
        assert real.period == near(second - first, 1e-5)


@each_chip
@pytest.mark.parametrize("timer", [0, 1])
def test_every_duty(name, timer):
    for code, percent in duties_percent().items():
        if code == 0:
            continue  # It never lights, so no blink asks for it.
        bench, on_time = Bench(name), percent / 100 * 16
        if timer:
            bench.blink(Blink(period=16, on_time=4 if code > 128 else 12), channel=1)
        real = bench.blink(Blink(period=16, on_time=on_time))
        assert bench.sim.registers[2 + timer] == code
        assert bench.sim.registers[4] & 0b11 == 0b10 + timer
        lit = bench.edge(on_time / 2, 15.99) - bench.edge(0, on_time / 2)
        assert lit / 16 * 100 == near(percent, PRINTED_PERCENT)
        assert real.on_time == near(lit, 1e-5)


@each_chip
@pytest.mark.parametrize("ramp", ["rise", "fall"])
@pytest.mark.parametrize("linear", [False, True])
def test_every_ramp(name, ramp, linear):
    for _, _, ms in ramps_ms(name):
        bench, seconds = Bench(name), ms / 1000
        real = bench.blink(
            Blink(period=16, on_time=8, linear=linear, **{ramp: seconds})
        )
        start = 0 if ramp == "rise" else 8
        assert bench.edge(start, start + 7.9) - start == near(seconds / 2, 1e-5)
        assert getattr(real, ramp) == near(seconds, 1e-6)
        quarter = bench.share(start + seconds * (0.25 if ramp == "rise" else 0.75))
        assert quarter == near(0.25) if linear else quarter < 0.2


@each_chip
def test_every_pair_of_ramps_in_one_scaling(name):
    table = {(code, scaling): ms / 1000 for code, scaling, ms in ramps_ms(name)}
    timing = Bench(name).chip.timing
    for (_, scaling), rise in table.items():
        for fall in (table[code, scaling] for code in range(16)):
            real = timing.nearest(Blink(period=16, on_time=8, rise=rise, fall=fall))
            assert (real.rise, real.fall) == near((rise, fall), 1e-6)


@each_chip
@pytest.mark.parametrize(
    ("slot", "phase"), [(0b01, 1.384), (0b10, 2.768), (0b11, 4.152)]
)
def test_time_slots(name, slot, phase):
    bench, blink = Bench(name), Blink(period=16, on_time=1, fall=0.384)
    bench.blink(blink, channel=0)
    real = bench.blink(replace(blink, phase=phase), channel=1)
    assert bench.sim.registers[0] & 0b111 == slot
    assert bench.edge(0, phase + 0.5, channel=1) == near(phase)
    assert real.phase == near(phase)
    assert bench.edge(0.5, 2) == near(1.192)


@pytest.mark.parametrize("name", ["KTD2026", "KTD2027"])
def test_the_last_period_code_is_a_one_shot(name):
    bench = Bench(name)
    bench.blink(Blink(period=8, on_time=4, count=1, one_shot=True))
    assert bench.sim.registers[1] == 127
    assert bench.edge(1, 16) == near(4, 0.04)
    assert not any(bench.share(16 + n / 4) for n in range(200))
    assert Bench(name).blink(Blink(period=16.51, on_time=8)).period == near(
        16.38, 0.005
    )


def test_the_sgm31323_has_no_one_shot():
    wanted = Blink(period=8, on_time=4, count=1, one_shot=True)
    assert Bench("SGM31323").blink(wanted) is None


@each_chip
@pytest.mark.parametrize(
    "wanted",
    [
        Blink(period=0.11, on_time=0.05),
        Blink(period=0.256, on_time=0.128),  # Between the first two rows.
        Blink(period=18.5, on_time=8),
        Blink(period=16, on_time=0.05),
        Blink(period=16, on_time=9, rise=8.6),
        Blink(period=16, on_time=8, rise=4, fall=0.05),  # No scaling has both.
        Blink(period=1.024, on_time=0.512, phase=0.768),  # Over the period's end.
    ],
)
def test_what_is_more_than_a_tenth_off_does_not_fit(name, wanted):
    bench = Bench(name)
    before = bytes(bench.sim.registers)
    assert bench.blink(wanted) is None
    assert bench.sim.registers == before


@st.composite
def blinks(draw, period):
    on_time = period * draw(st.sampled_from([0.125, 0.25]) | st.floats(0.05, 0.6))
    ramp = draw(st.sampled_from([0, 0, 0.096]))
    slot = draw(st.integers(0, 3))
    phase = draw(st.just(slot * (on_time + ramp)) | st.floats(0.1, period))
    return Blink(period=period, on_time=on_time, rise=ramp, fall=ramp, phase=phase)


@each_chip
@given(
    st.floats(2, 16).flatmap(
        lambda period: st.lists(
            st.tuples(st.integers(0, 2), blinks(period)), min_size=3, max_size=8
        )
    )
)
def test_each_channel_does_what_its_claim_said(name, claims):
    bench, granted = Bench(name), {}
    for channel, wanted in claims:
        granted[channel] = real = bench.blink(wanted, channel)
        if real is None:
            del granted[channel]
            bench.show({channel: 0})
        else:
            for time in ("period", "on_time", "rise", "fall", "phase"):
                asked = getattr(wanted, time)
                assert getattr(real, time) == near(asked, max(asked * 0.1001, 0.002))
        for running, blink in granted.items():
            moments = [blink.period * (n + 0.37) / 41 for n in range(41)]
            shown = [bench.share(moment, running) for moment in moments]
            assert shown == near([blink.envelope(t)[0] for t in moments], 0.01)
