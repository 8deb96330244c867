"""Finding I2C adapters, and finding them again."""

from dataclasses import asdict
import json
import os
import stat
from unittest.mock import Mock

import pytest

from custom_components.led_driver.core.errors import InputError, PortMissingError
from custom_components.led_driver.core.ports.i2c_adapters import (
    Adapter,
    _adapter_number,
    find_adapter,
    list_adapters,
    locate,
)
from tests.support.fake_i2c import KINDS, FakeI2CHost


@pytest.fixture
def host(tmp_path):
    with FakeI2CHost(tmp_path) as host:
        yield host
        assert not host.opened


def missing(function, argument):
    with pytest.raises(PortMissingError) as caught:
        function(argument)
    return caught.value.key, caught.value.placeholders


def test_listed_once_each_in_number_order(host):
    for number in (10, 2, 1):
        host.add_adapter(number)
    host.link("i2c-0leds", 2)
    host.add_file("i2c-7")
    assert [a.path for a in list_adapters()] == [f"/dev/i2c-{n}" for n in (1, 2, 10)]


def test_stored_form(host):
    host.add_adapter(1, unit=4)
    stored = json.loads(json.dumps(asdict(find_adapter("1"))))
    assert stored == {
        "path": "/dev/i2c-1",
        "name": "bcm2835 (i2c@7e804000)",
        "identity": "fe804000.i2c",
        "wire": "fe804000.i2c",
        "risky": False,
    }
    assert locate(Adapter(**stored)) == find_adapter("1")


@pytest.mark.parametrize(
    "typed", ["1", "01", " i2c-1 ", "I2C1", "/dev/i2c-1", "/dev/by-role/leds"]
)
def test_ways_to_type_a_bus(host, typed):
    host.add_adapter(0)
    host.link("by-role/leds", host.add_adapter(1))
    assert find_adapter(typed) == list_adapters()[1]


@pytest.mark.parametrize("typed", ["2", "-1", "²", "9" * 5000, "a\0b", "/dev/i2c-1/x"])
def test_no_such_bus(host, typed):
    assert missing(find_adapter, typed) == ("no_i2c", {})
    host.add_adapter(1)
    assert missing(find_adapter, typed)[0] == "bus_missing"


@pytest.mark.parametrize("name", ["ttyS0", "i2c-1", ""])
def test_not_an_adapter(host, name):
    path = host.add_file(name).rstrip("/")
    with pytest.raises(InputError) as caught:
        find_adapter(path)
    assert (caught.value.key, caught.value.placeholders) == ("not_i2c", {"bus": path})


@pytest.mark.parametrize(
    ("mode", "major", "number"),
    [(stat.S_IFCHR, 89, 300), (stat.S_IFCHR, 4, None), (stat.S_IFBLK, 89, None)],
)
def test_the_device_number_decides(mode, major, number):
    file = Mock()
    file.stat.return_value = Mock(st_mode=mode, st_rdev=os.makedev(major, 300))
    assert _adapter_number(file) == number


def test_a_node_that_a_container_renamed(host):
    path = host.add_node("leds", host.add_adapter(1))
    (host.root / "dev/i2c-1").unlink()
    assert locate(find_adapter(path)).path == "/dev/leds"


@pytest.mark.parametrize("kind", KINDS)
def test_found_again_when_another_takes_its_number(host, kind):
    adapter = host.add_adapter(1, kind=kind)
    stored = find_adapter("1")
    host.unplug(adapter)
    assert missing(locate, stored) == ("no_i2c", {})
    host.add_adapter(1, kind="pi" if kind in ("i801", "stub") else kind, unit=2)
    assert missing(locate, stored) == ("bus_missing", {"bus": "/dev/i2c-1"})
    host.replug(adapter, 5)
    assert locate(stored).path == "/dev/i2c-5"


@pytest.mark.parametrize(
    ("kind", "attribute", "before", "after"),
    [
        ("pi", "name", "bcm2835 I2C adapter", "bcm2835 (i2c@7e804000)"),
        ("pi5", "parent", "platform/soc/7d005600.i2c", "platform/soc@10/7d005600.i2c"),
        ("i801", "name", "SMBus I801 adapter at efa0", "SMBus I801 adapter at 0:1f.4"),
        ("mcp2221", "name", None, "MCP2221 usb-i2c bridge"),
        ("tiny_usb", "name", "dln2-i2c-1-1.2:1.0-0", "dln2-i2c-3-1.2:1.0-0"),
        ("ft260", "parent", "1f2.usb/xhci-hcd.0/usb1", "1f2.usb/xhci-hcd.1/usb3"),
        ("pi5", "parent", "0:15.0/i2c_designware.0", "0:15.0/i2c_designware.1"),
        ("ddc", "parent", "0:02.0/drm/card0/card0-DP-1", "0:02.0/drm/card1/card1-DP-1"),
    ],
)
def test_found_again_after_a_kernel_update(host, kind, attribute, before, after):
    adapter = host.add_adapter(1, kind=kind, **{attribute: before})
    stored = find_adapter("1")
    setattr(adapter, attribute, after)
    host.replug(adapter, 2)
    assert locate(stored).path == "/dev/i2c-2"


def test_usb_adapters_are_known_by_serial_number_or_else_by_socket(host):
    named = host.add_adapter(1, kind="cp2112", serial="00A1", socket="1.1")
    nameless = host.add_adapter(2, kind="mcp2221", socket="1.2")
    stored = list_adapters()
    named.socket, nameless.socket = "1.3", "1.4"
    host.replug(named, 3)
    host.replug(nameless)
    host.add_adapter(1, kind="cp2112", serial="00B2", socket="1.1")
    assert locate(stored[0]).path == "/dev/i2c-3"
    assert missing(locate, stored[1])[0] == "bus_missing"


def test_twins_are_refused(host):
    host.add_adapter(1, kind="cp2112", serial="0001")
    stored = find_adapter("1")
    host.add_adapter(2, kind="cp2112", serial="0001")
    assert missing(locate, stored) == ("bus_ambiguous", {"bus": "/dev/i2c-1"})


def test_mux_channels_share_a_wire_and_keep_their_identities(host):
    root = host.add_adapter(1)
    channels = [
        host.add_mux_channel(2, root, 0),
        host.add_mux_channel(3, root, 1),
        host.add_mux_channel(4, root, 0, mux_address=0x71),
        host.add_mux_channel(5, 2, 0, mux_address=0x71),
    ]
    stored = list_adapters()
    assert {adapter.wire for adapter in stored} == {stored[0].identity}
    host.replug(root, 6)
    for channel, number in zip(channels, (5, 4, 3, 2), strict=True):
        host.replug(channel, number)
    assert [locate(a).path[-1] for a in stored] == list("65432")


@pytest.mark.parametrize("kind", KINDS)
def test_risky_kinds_and_their_mux_channels(host, kind):
    host.add_mux_channel(2, host.add_adapter(1, kind=kind), 0)
    risky = kind in ("i801", "piix4", "ddc")
    assert [adapter.risky for adapter in list_adapters()] == [risky, risky]


@pytest.mark.parametrize(
    "name", ["AUX A/DDI A/PHY A", "DPDDC-B", "DesignWare HDMI", "fef04500.i2c"]
)
def test_a_display_bus_by_its_name(host, name):
    host.add_adapter(1, name=name)
    assert find_adapter("1").risky


def test_a_display_bus_by_its_place(host):
    connector = host.root / "sys/class/drm/card0-HDMI-A-1"
    connector.mkdir(parents=True)
    (connector / "ddc").symlink_to(host.add_adapter(1).folder)
    card = host.add_adapter(2, parent="pci0000:00/0000:03:00.0").folder.parent
    (card / "class").write_text("0x030000\n")
    host.add_adapter(3)
    assert [adapter.risky for adapter in list_adapters()] == [True, True, False]
