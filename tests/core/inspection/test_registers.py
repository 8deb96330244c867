"""Raw register access."""

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from tests.support.helpers import I2C_CHIPS, near, refused


async def test_write_only_chips_answer_from_the_cache(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    response = await board.read(register="flash period", count=2)
    assert (response["source"], response["values"]) == ("cache", [6, 128])
    assert [register["fields"] for register in response["registers"]] == [
        {"flash_period": "1.024 s", "ramp_linear": "S curve"},
        {"pwm1_timer": "50.0%"},
    ]
    assert (await board.read())["values"] == list(board.sim.registers)
    with refused("write_only"):
        await board.read(source="chip")
    assert rig.state(board.light) == "on"


@pytest.mark.parametrize(
    "register", [92, "92", "0x5C", "0b1011100", "device_id", "REG0x5C"]
)
async def test_the_sgm31360_is_read(rig, register):
    board = await rig.add("sgm31360")
    response = await board.read(register=register)
    assert (response["source"], response["values"]) == ("chip", [0x30])


async def test_reads_show_the_chip_and_not_the_cache(rig):
    board = await rig.add("sgm31360")
    board.sim.power_cycle()
    assert (await board.read(register=0x59))["values"] == [0]
    assert (await board.read(register=0x59, source="cache"))["values"] == [255]
    assert len((await board.read())["registers"]) == 94


async def test_a_write_sticks_and_the_light_follows(rig):
    board = await rig.add("ktd2026")
    await board.write("LED2_IOUT", "0x9F")
    await board.write(4, 0b0100)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == [0, 20, 0]
    attributes = rig.attributes(board.light)
    assert (attributes["rgb_color"], attributes["brightness"]) == ((0, 255, 0), 255)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    assert board.ma() == [20, 0, 0]


async def test_a_write_outlasts_commands_to_other_lights(rig):
    board = await rig.add("sgm31360", layout="single")
    await rig.call("turn_on", board.light, effect="candle")
    await board.write("I_LED1", 255)
    await board.write("PWM1_LSB", "0x00, 0x80")
    await board.write("PWM_UPDATE", 0)
    await board.write(0x5A, "0xFF", mask=0x81)
    await rig.call("turn_on", board.lights[5])
    await rig.advance(1)
    await rig.health_check()
    assert board.ma(6) == near([10, 0, 0, 0, 0, 20])
    assert board.sim.registers[0x5A] == 0x81
    assert rig.attributes(board.light)["brightness"] == 194  # Half is L* = 76.07.
    assert rig.attributes(board.light)["effect"] == "off"


async def test_a_raw_blink_is_reported(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await board.write("FLASH_PERIOD", 13)
    program = rig.attributes(board.light)["program"]
    assert (program["reason"], program["period"]) == ("raw_write", 1.92)


async def test_the_ktd2026_has_the_registers_of_a_fourth_channel(rig):
    board = await rig.add("ktd2026")
    await board.write("CHANNEL_CONTROL", [0x55, 0, 7, 7, 7, 0x9F])
    board.sim.power_cycle()
    await rig.health_check()
    assert board.sim.registers[4:] == bytes([0x55, 0, 7, 7, 7, 0x9F])
    assert board.ma() == [1] * 3


async def test_a_raw_one_shot_is_no_flicker_after_a_power_cycle(rig):
    board = await rig.add("ktd2026")
    await board.write("FLASH_PERIOD", [127, 16, 0, 0b10])
    board.sim.power_cycle()
    await rig.health_check()
    assert board.sim.registers[1:5] == bytes([127, 16, 0, 0b10])


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_reset(rig, chip):
    board = await rig.add(chip, layout="single", max_current=4)
    await rig.call("turn_on", board.lights[:2], effect="blink")
    await rig.call("reset", device_id=board.device_id)
    await rig.advance(2)
    await rig.health_check()
    assert not any(board.ma())
    assert board.sim.registers[0] == 0
    assert {rig.state(light) for light in board.lights} == {"off"}
    await rig.call("turn_on", board.light)
    assert board.ma(3) == near([4, 0, 0])


@pytest.mark.parametrize(
    ("chip", "register", "value", "key"),
    [
        ("ktd2026", 10, 0, "unknown_register"),
        ("sgm31323", 9, 0, "unknown_register"),
        ("sgm31323", 4, 0x40, "reserved_bits"),
        ("ktd2026", "nonsense", 0, "unknown_register"),
        ("ktd2026", 1, 256, "bad_integer"),
        ("ktd2026", 1, -1, "bad_integer"),
        ("ktd2026", 9, [0, 0], "bad_list"),
        ("ktd2026", 0, 0x80, "test_bit"),
        ("ktd2026", 5, [0, 40], "over_limit"),
        ("sgm31360", 0x5B, [0, 0x30], "read_only"),
        ("sgm31360", 0x5A, 0x40, "reserved_bits"),
        ("sgm31360", 0x49, 1, "bad_integer"),
        ("sgm31360", 0x4A, 64, "over_limit"),
    ],
)
async def test_refused_writes(rig, chip, register, value, key):
    board = await rig.add(chip, max_current=5)
    board.traffic()
    with refused(key):
        await board.write(register, value)
    assert board.traffic() == []


async def test_force(rig):
    board = await rig.add("ktd2026", max_current=5)
    await rig.call("turn_on", board.light)
    await board.write(6, 0xBF, force=True)
    assert board.ma() == [24, 5, 5]
    await rig.call("turn_on", board.light)
    assert board.ma()[0] == 5


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("read_register", {}),
        ("write_register", {"register": 1, "value": 1}),
        ("reset", {}),
    ],
)
async def test_administrators_only(rig, hass, hass_read_only_user, action, data):
    board = await rig.add("ktd2026")
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            "led_driver",
            action,
            {"device_id": board.device_id, **data},
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
            return_response=action == "read_register",
        )


async def test_a_masked_write_leaves_the_blink_of_another_light_on_its_timer(rig):
    board = await rig.add("ktd2027", layout="rgb")
    await rig.call("turn_on", board.light, effect="blink", rgb_color=(0, 0, 255))
    await rig.advance(0.7)
    await board.write("CHANNEL_CONTROL", 0x40, mask=0xC0)
    await rig.advance(0.1)
    assert rig.attributes(board.light)["program"]["reason"] == "fits"
    assert board.sim.registers[4] == 0b01_10_00_00
