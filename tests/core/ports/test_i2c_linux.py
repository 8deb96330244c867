"""The Linux I2C port, through the real smbus2."""

from dataclasses import replace
import errno
import json
import os
from tempfile import TemporaryDirectory
from unittest.mock import patch

from hypothesis import given, strategies as st
import pytest
from smbus2 import I2cFunc, smbus2

from custom_components.led_driver.core.errors import (
    PortError,
    PortMissingError,
    TransferError,
)
from custom_components.led_driver.core.ports import i2c_linux
from custom_components.led_driver.core.ports.i2c_adapters import find_adapter
from custom_components.led_driver.core.ports.i2c_linux import LinuxI2CPort
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360
from tests.support.clock import FakeClock
from tests.support.fake_i2c import FULL_I2C, KINDS, FakeI2CHost

FRAME = bytes(range(1, 73))
WHERE = {"address": "0x30", "bus": "/dev/i2c-1"}


@pytest.fixture
def host(tmp_path):
    with FakeI2CHost(tmp_path) as host:
        yield host


def connect(host, kind="pi", **limits):
    chip = SimulatedSGM31360(FakeClock())
    host.attach(host.add_adapter(1, kind=replace(KINDS[kind], **limits)), 0x30, chip)
    return LinuxI2CPort(find_adapter("1"), 0x30), chip


def failure(action, *arguments):
    with pytest.raises(PortError) as caught:
        action(*arguments)
    return type(caught.value), caught.value.key, caught.value.placeholders


def test_opens_on_first_use_and_again_after_closing(host):
    port, _ = connect(host)
    assert port.max_burst == 256
    assert not port.diagnostics()["adapter"]["open"]
    assert not host.opened
    for _ in range(2):
        port.write(1, b"a")
        assert port.read(1, 1) == b"a"
        assert host.open_descriptors == 1
        port.close()
        port.close()
        assert host.open_descriptors == 0
    assert host.touched == {(1, 0x30)}


@pytest.mark.parametrize(
    ("kind", "limits", "writes", "reads"),
    [
        ("pi", {}, [72], [72]),
        ("mcp2221", {}, [72], [72]),
        ("cp2112", {}, [60, 12], [72]),
        ("i801", {}, [32, 32, 8], [32, 32, 8]),
        ("piix4", {}, [1] * 72, [1] * 72),
        ("pi", {"max_write": 32, "max_read": 32}, [31, 31, 10], [32, 32, 8]),
        ("pi", {"max_write": 2, "functions": I2cFunc.I2C}, [1] * 72, [72]),
    ],
)
def test_the_longest_transfers_that_the_adapter_can_do(
    host, kind, limits, writes, reads
):
    port, chip = connect(host, kind, **limits)
    seen = []
    host.hook = seen.append
    port.write(1, FRAME)
    assert chip.registers[1:73] == port.read(1, 72) == FRAME
    assert [len(t.data) or t.count for t in seen] == writes + reads
    diagnostics = json.loads(json.dumps(port.diagnostics()))
    assert diagnostics["transfers"] == len(seen)
    assert diagnostics["bytes"] == sum(t.wire_bytes for t in seen)
    assert diagnostics["errors"] == 0


def test_a_limit_is_remembered(host):
    port, _ = connect(host, "cp2112")
    port.write(1, FRAME)
    port.close()
    port.write(1, b"a")
    assert port.max_burst == 60
    with patch.object(smbus2, "ioctl", wraps=smbus2.ioctl) as ioctl:
        port.write(1, FRAME)
    assert ioctl.call_count == 2


@given(
    st.sampled_from([FULL_I2C, I2cFunc.I2C]),
    st.integers(2, 80),
    st.integers(1, 80),
    st.lists(st.binary(min_size=1, max_size=72), min_size=1, max_size=4),
)
def test_every_byte_arrives_once_and_in_order(functions, max_write, max_read, writes):
    with TemporaryDirectory() as folder, FakeI2CHost(folder) as host:
        port, chip = connect(
            host, functions=functions, max_write=max_write, max_read=max_read
        )
        for data in writes:
            chip.transfers.clear()
            port.write(1, data)
            assert b"".join(chunk for _, chunk in chip.transfers) == data
            assert port.read(1, len(data)) == data


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("byte", [0, 2])
def test_a_nack_is_not_a_limit(host, kind, byte):
    port, chip = connect(host, kind)
    port.write(1, FRAME)
    max_burst = port.max_burst
    chip.nack(byte, times=2)
    assert failure(port.write, 1, FRAME) == (TransferError, "no_answer", WHERE)
    assert failure(port.read, 1, 72) == (TransferError, "no_answer", WHERE)
    assert port.read(1, 72) == FRAME
    assert port.max_burst == max_burst
    assert port.diagnostics()["errors"] == 2
    assert host.open_descriptors == 1


def test_an_adapter_that_refuses_everything_for_a_while(host):
    def refuse(_transfer):
        raise OSError(errno.EINVAL, "Invalid argument")

    port, _ = connect(host)
    host.hook = refuse
    assert failure(port.write, 1, FRAME)[1] == "adapter_unsupported"
    assert host.open_descriptors == 0
    host.hook = None
    port.write(1, FRAME)
    assert port.max_burst == 256


def test_an_adapter_that_cannot_write_registers(host):
    port, _ = connect(host, functions=I2cFunc.SMBUS_QUICK)
    expected = PortError, "adapter_unsupported", {"bus": "/dev/i2c-1"}
    assert failure(port.write, 1, b"a") == expected
    assert host.open_descriptors == 0


def test_an_adapter_that_cannot_read(host):
    port, chip = connect(host, functions=I2cFunc.SMBUS_WRITE_BYTE_DATA)
    assert failure(port.read, 1, 1)[1] == "adapter_unsupported"
    port.write(1, b"a")
    assert list(chip.transfers) == [(1, b"a")]


def test_an_address_that_a_kernel_driver_owns(host):
    port, _ = connect(host)
    host.claim(1, 0x30)
    assert failure(port.write, 1, b"a") == (PortError, "address_busy", WHERE)
    assert (host.touched, host.open_descriptors) == (set(), 0)


def test_no_permission(host):
    port, _ = connect(host)
    host.deny(1)
    expected = PortError, "no_permission", {"path": "/dev/i2c-1"}
    assert failure(port.read, 1, 1) == expected


@pytest.mark.parametrize(
    ("code", "key"),
    [
        (errno.ENOTTY, "adapter_unsupported"),
        (errno.ENODEV, "bus_missing"),
        (errno.EIO, "no_answer"),
    ],
)
def test_opening_that_fails_half_way_leaks_nothing(host, code, key):
    port, _ = connect(host)
    with patch.object(smbus2, "ioctl", side_effect=OSError(code, os.strerror(code))):
        assert failure(port.write, 1, b"a")[1] == key
    assert (host.opened, host.open_descriptors) == ({"/dev/i2c-1"}, 0)


def test_follows_a_replugged_adapter_and_never_its_number(host):
    port, chip = connect(host, "cp2112")
    port.write(1, b"a")
    adapter = host.unplug(1)
    host.add_adapter(1)
    host.touched.clear()
    assert failure(port.write, 1, b"b")[0] is TransferError
    assert host.open_descriptors == 0
    assert failure(port.write, 1, b"b")[:2] == (PortMissingError, "bus_missing")
    host.replug(adapter, 7)
    port.write(1, b"c")
    assert list(chip.transfers) == [(1, b"a"), (1, b"c")]
    assert host.touched == {(7, 0x30)}
    assert port.diagnostics()["adapter"]["path"] == "/dev/i2c-7"


def test_only_a_new_plug_in_starts_a_search(host):
    port, chip = connect(host, "cp2112")
    port.write(1, b"a")
    with patch.object(i2c_linux, "locate", wraps=i2c_linux.locate) as locate:
        chip.nack()
        failure(port.write, 1, b"b")
        port.write(1, b"b")
        assert locate.call_count == 0
        host.replug(1)
        failure(port.write, 1, b"c")
        port.write(1, b"c")
        assert locate.call_count == 1


def test_a_number_that_moves_while_opening(host):
    def swap_then_open(path, flags):
        host.replug(1, 2)
        host.add_adapter(1)
        return really_open(path, flags)

    port, _ = connect(host, "cp2112")
    really_open = smbus2.os.open
    with patch.object(smbus2.os, "open", swap_then_open):
        assert failure(port.write, 1, b"a")[1] == "bus_missing"
    assert host.open_descriptors == 0
    port.write(1, b"a")
    assert host.touched == {(2, 0x30)}
