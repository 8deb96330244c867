"""The registers and currents of the KTD2026, KTD2027 and SGM31323."""

from contextlib import suppress

from hypothesis import example, given, strategies as st
import pytest

from custom_components.led_driver.core.errors import InputError, TransferError
from tests.support.helpers import near

from .datasheet_tables import CURRENTS_MA, duties_percent, periods_s, ramps_ms
from .small_chips import Bench, each_chip

PRINTED_MA = 0.0051
# Each register's reset value, and the bits of its fields.
REGISTER_MAP = [
    (
        0x00,
        {
            "TIMER_CONTROL": 0x07,
            "ENABLE_CONTROL": 0x18,
            "RAMP_SCALE": 0x60,
            "TEST_ONLY": 0x80,
        },
    ),
    (0x00, {"FLASH_PERIOD": 0x7F, "RAMP_LINEAR": 0x80}),
    (0x01, {"PWM1_TIMER": 0xFF}),
    (0x01, {"PWM2_TIMER": 0xFF}),
    (
        0x00,
        {
            "LED1_ENABLE": 0x03,
            "LED2_ENABLE": 0x0C,
            "LED3_ENABLE": 0x30,
            "LED4_ENABLE": 0xC0,
        },
    ),
    (0x00, {"RISE_TIME": 0x0F, "FALL_TIME": 0xF0}),
    (0x4F, {"LED1_IOUT": 0xFF}),
    (0x4F, {"LED2_IOUT": 0xFF}),
    (0x4F, {"LED3_IOUT": 0xFF}),
    (0x4F, {"LED4_IOUT": 0xFF}),
]


def number(words, unit):
    assert words.endswith(unit)
    return float(words.removesuffix(unit))


@each_chip
def test_every_register_and_field_is_declared(name):
    expected = REGISTER_MAP
    if name == "SGM31323":
        expected = [
            (reset, {key: bits for key, bits in fields.items() if "LED4" not in key})
            for reset, fields in REGISTER_MAP[:9]
        ]
    bench = Bench(name)
    registers = bench.chip.registers
    assert [
        (r.reset, {f.name: f.mask for f in r.fields}) for r in registers
    ] == expected
    for address, register in enumerate(registers):
        assert {field.address for field in register.fields} == {address}
    bench.sim.power_cycle()
    assert list(bench.sim.registers) == [reset for reset, _ in expected]


@pytest.mark.parametrize(
    ("name", "channels", "addresses"),
    [
        ("KTD2026", 3, (0x30, 0x31, 0x32)),
        ("KTD2027", 4, (0x30, 0x31)),
        ("SGM31323", 3, (0x30,)),
    ],
)
def test_channels_and_addresses(name, channels, addresses):
    chip = Bench(name).chip
    assert (chip.channels, chip.addresses) == (channels, addresses)
    assert chip.current_range_ma(None) == (0.125, 24)


@each_chip
def test_every_current_on_every_channel(name):
    bench = Bench(name)
    for channel in range(bench.chip.channels):
        for code in range(192):
            bench.show({channel: 0.125 + code * 0.125})
            expected = [0] * bench.chip.channels
            expected[channel] = 0.125 + code * 0.125
            assert bench.sim.registers[6 + channel] == code
            assert bench.sim.currents_ma() == bench.chip.output_ma() == expected
        bench.show({channel: 0})
    assert not bench.sim.violations


@each_chip
def test_every_row_of_the_current_table(name):
    for code, current in CURRENTS_MA.items():
        bench = Bench(name)
        bench.show({0: current})
        assert bench.sim.registers[6] == min(code, 0xBF)
        bench.write({6: code})
        assert bench.sim.currents_ma()[0] == near(current, PRINTED_MA)
        assert number(bench.decoded(6)["led1_iout"], " mA") == near(current, PRINTED_MA)


@each_chip
def test_every_period_code(name):
    for code, period in periods_s(name).items():
        bench = Bench(name)
        bench.write({6: 0x9F, 1: code, 2: 128, 4: 0b10})
        assert bench.edge(0.75 * period, 1.25 * period) == near(period, 0.006)
        assert number(bench.decoded(1)["flash_period"], " s") == near(period, 0.005)


@each_chip
@pytest.mark.parametrize(("address", "mode"), [(2, 0b10), (3, 0b11)])
def test_every_duty_code(name, address, mode):
    for code, percent in duties_percent().items():
        bench = Bench(name)
        bench.write({6: 0x9F, 1: 123, address: code, 4: mode})
        lit = bench.edge(0.01, 15.99) if code else max(bench.sim.peaks_ma())
        assert lit / 16 * 100 == near(percent, 0.06)
        (words,) = bench.decoded(address).values()
        assert number(words, "%") == near(percent, 0.051)


@each_chip
def test_every_ramp_code_in_every_scaling(name):
    for code, scaling, ms in ramps_ms(name):
        for field, shift, start in (("rise_time", 0, 0), ("fall_time", 4, 8)):
            bench = Bench(name)
            control = scaling << 5 | 0b11000
            bench.write(
                {6: 0x9F, 0: control, 1: 123, 2: 128, 5: code << shift, 4: 0b10}
            )
            half_s = bench.edge(start, start + 7.9) - start
            assert half_s * 2000 == near(ms, 0.01)
            assert number(bench.decoded(5)[field], " ms") == ms


@pytest.mark.parametrize(
    ("address", "field", "shift", "meanings"),
    [
        (0, "timer_control", 0, ["slot 1", "slot 2", "slot 3", "slot 4"]),
        (
            0,
            "timer_control",
            0,
            {4: "nothing", 5: "registers", 6: "digital", 7: "chip"},
        ),
        (
            0,
            "enable_control",
            3,
            ["SCL and SDA high", "toggling", "SCL high", "always"],
        ),
        (0, "ramp_scale", 5, ["1x", "2x slower", "4x slower", "8x faster"]),
        (1, "ramp_linear", 7, ["S curve", "linear"]),
        (1, "flash_period", 0, {127: "one shot"}),
        (4, "led4_enable", 6, ["off", "on", "PWM1", "PWM2"]),
    ],
)
def test_codes_in_words(address, field, shift, meanings):
    register = Bench("KTD2027").chip.registers[address]
    pairs = meanings.items() if isinstance(meanings, dict) else enumerate(meanings)
    for code, words in pairs:
        assert words in register.decode([code << shift] * 10)["fields"][field]


@each_chip
@pytest.mark.parametrize(
    ("mode", "code"),
    [("scl_and_sda_high", 0b00), ("scl_high", 0b10), ("always_on", 0b11)],
)
@pytest.mark.parametrize("sleeps", [False, True])
def test_enable_modes(name, mode, code, sleeps):
    bench = Bench(name)
    bench.chip.configure("enable_mode", mode)
    bench.chip.configure("sleep_when_dark", sleeps)
    bench.show({0: 1})
    assert bench.sim.registers[0] == code << 3
    bench.show({0: 0})
    assert bench.sim.registers[0] == (0b01 if sleeps else code) << 3
    assert bench.sim.registers[4] == 0


@each_chip
@pytest.mark.parametrize("command", [0b101, 0b111])
def test_the_resets_that_end_in_a_nack(name, command):
    bench = Bench(name)
    bench.show({0: 20})
    bench.write({0: command})
    assert list(bench.sim.registers) == bench.chip.cached()
    assert bench.chip.cached()[:9] == [reset for reset, _ in REGISTER_MAP[:9]]
    bench.chip.set_limits({0: 9.9})
    with pytest.raises(InputError, match="over_limit"):
        bench.write({4: 0b01})
    assert not bench.sim.violations


@each_chip
@pytest.mark.parametrize("command", [0b100, 0b110])
def test_a_command_is_sent_once_and_keeps_the_time_slot(name, command):
    bench = Bench(name)
    bench.write({0: 0b11001})
    bench.sim.transfers.clear()
    bench.write({0: 0b11000 | command})
    bench.chip.check()
    sent = [data[0] for address, data in bench.sim.transfers if address == 0]
    assert sent == [0b11000 | command, 0b11001, 0b11001]
    assert not bench.sim.violations


CURRENTS = st.tuples(*[st.just(0) | st.integers(1, 192).map(lambda n: n / 8)] * 4)


@given(CURRENTS, CURRENTS, st.sampled_from([6, 24]), st.none() | st.integers(0, 4))
@example((3, 2, 2, 0), (6, 0, 0, 0), 24, None)
@example((3, 2, 2, 0), (6, 0, 0, 0), 6, 0)
def test_neither_a_channel_nor_the_total_overshoots(old, new, limit, failing):
    bench, seen = Bench("KTD2027"), []
    bench.chip.set_limits(dict.fromkeys(range(4), limit))
    bench.show(dict(enumerate(old)))
    before = bench.sim.currents_ma()
    bench.sim.observers.append(lambda: seen.append(bench.sim.currents_ma()))
    if failing is not None:
        bench.sim.nack(skip=failing)
    with suppress(TransferError):
        bench.show(dict(enumerate(new)))
    bench.chip.sync()
    after = bench.sim.currents_ma()
    assert after == [min(current, limit) for current in new]
    for currents in seen:
        assert sum(currents) <= max(sum(before), sum(after))
        assert all(
            now in ends for now, *ends in zip(currents, before, after, strict=True)
        )


@each_chip
@pytest.mark.parametrize("new", [{1: 0}, {0: 4, 1: 0}, {2: 4}])
def test_no_limit_is_passed_after_an_unnoticed_power_cycle(name, new):
    bench, seen = Bench(name), []
    bench.chip.set_limits({0: 4, 1: 4, 2: 4})
    bench.show({0: 1, 1: 4})
    bench.sim.power_cycle()
    bench.sim.observers.append(lambda: seen.extend(bench.sim.peaks_ma()))
    bench.show(new)
    assert 0 < max(seen) <= 4


@each_chip
@pytest.mark.parametrize("taken", [False, True])
@pytest.mark.parametrize("skip", range(3))
def test_a_write_that_fails_can_be_taken_back(name, skip, taken):
    bench = Bench(name)
    bench.show({0: 1, 1: 2, 2: 0})
    bench.sim.nack(2, skip=skip, taken=taken)
    with pytest.raises(TransferError):
        bench.show({0: 5, 1: 0, 2: 7})
    bench.show({0: 1, 1: 2, 2: 0})
    assert bench.sim.currents_ma()[:3] == [1, 2, 0]


@each_chip
def test_a_digital_reset_gets_its_time_even_if_its_acknowledge_is_lost(name):
    bench = Bench(name)
    bench.show({0: 1})
    bench.sim.nack(2, taken=True)
    with pytest.raises(TransferError):
        bench.write({0: 0b11110})
    bench.chip.sync()
    assert not bench.sim.violations


@each_chip
def test_sleep_does_not_let_a_channel_be_switched_on_above_its_limit(name):
    """In mode 01 the chip is awake whenever SDA toggles."""
    bench = Bench(name)
    bench.write({6: 0xBF})
    bench.chip.limits_ma = {0: 5}
    bench.write({0: 0b01000})
    with pytest.raises(InputError, match="over_limit"):
        bench.write({4: 0b01})


@each_chip
def test_a_raw_burst_switches_off_before_it_wakes_or_raises(name):
    bench, seen = Bench(name), []
    bench.show({0: 1})
    bench.write({0: 0b01000})
    bench.sim.observers.append(lambda: seen.extend(bench.sim.peaks_ma()))
    bench.chip.write(0, [0b11000, 0, 1, 1, 0, 0, 0xBF], force=False)
    assert list(bench.sim.registers[:7]) == [0b11000, 0, 1, 1, 0, 0, 0xBF]
    assert not any(seen)
