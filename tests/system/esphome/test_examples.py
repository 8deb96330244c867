"""What ESPHome makes of the examples, and of the mistakes that people make."""

import base64
import re
import secrets
import shutil
import subprocess

import pytest

from scripts.lib.project import ROOT

from .node import CACHE
from .released import released_packages

PACKAGES = ROOT / "esphome"
BARE_NODE = "esphome: {name: node}\nesp8266: {board: d1_mini}\nwifi: {ssid: home}\n"
BUS = "i2c: {id: led_bus, sda: 4, scl: 5}\n"
every_board = pytest.mark.parametrize(("board", "pin"), [("esp32", 18), ("esp8266", 5)])


def validate(file, *, valid=True):
    """Return all that `esphome config` prints."""
    result = subprocess.run(
        [CACHE / "venv/bin/esphome", "config", file], capture_output=True, text=True
    )
    output = result.stderr + result.stdout
    assert (result.returncode == 0) == valid, output
    return output


def install(folder, example, packages, *, into, more_secrets=""):
    """Copy an example and two packages into ESPHome's folder, as the manual says."""
    (folder / into).mkdir(parents=True, exist_ok=True)
    for name in "i2c.yaml", "pulses.yaml":
        shutil.copy(packages / name, folder / into)
    key = base64.b64encode(secrets.token_bytes(32)).decode()
    (folder / "secrets.yaml").write_text(
        f"wifi_ssid: home\nwifi_password: password\napi_key: {key}\n{more_secrets}"
    )
    return shutil.copy(example, folder)


def node_with(tmp_path, package, rest):
    file = tmp_path / "node.yaml"
    file.write_text(
        f"packages:\n  ours: !include {PACKAGES / package}\n{BARE_NODE}{rest}"
    )
    return file


@every_board
def test_example(board, pin, tmp_path):
    example = PACKAGES / f"example-{board}.yaml"
    config = validate(install(tmp_path, example, PACKAGES, into="led_driver"))
    assert "WARNING" not in config
    assert "action: led_driver_i2c" in config
    assert f"action: led_driver_pulses_{pin}" in config
    assert "LISTED[] = {0x30, 0x31}" in config
    assert len(re.findall(r"^ +encryption:", config, re.MULTILINE)) == 2  # API and OTA.
    assert "power_save_mode: NONE" in config
    assert "frequency: 400000" in config
    assert ("  timeout: 1ms" in config) == (board == "esp8266")
    assert set(re.findall(r"^  reboot_timeout: (\S+)", config, re.MULTILINE)) == {"0s"}


@pytest.mark.parametrize("name", ["i2c.yaml", "pulses.yaml"])
def test_the_examples_find_the_packages_in_a_checkout_too(name):
    assert not (PACKAGES / name).is_symlink()  # A download would get only the link.
    assert (PACKAGES / "led_driver" / name).samefile(PACKAGES / name)


@every_board
def test_a_released_example_takes_the_packages_from_their_released_paths(
    board, pin, tmp_path
):
    example = released_packages() / f"example-{board}.yaml"
    file = install(
        tmp_path, example, PACKAGES, into=".", more_secrets="ota_password: x"
    )
    config = validate(file)
    assert f"action: led_driver_pulses_{pin}" in config
    assert "LISTED[] = {0x30, 0x31}" in config


def test_the_i2c_package_builds_the_released_firmware(tmp_path):
    """So test_i2c.py also holds for a node that runs the released package."""
    example, actions = PACKAGES / "example-esp32.yaml", []
    for name, packages in ("old", released_packages()), ("new", PACKAGES):
        config = validate(
            install(tmp_path / name, example, packages, into="led_driver")
        )
        action = re.search(r"- action: led_driver_i2c\n(      .*\n|\n)+", config)[0]
        assert "write_readv" in action
        actions.append(action)
    assert actions[0] == actions[1]


@pytest.mark.parametrize("given", ["{}", '{led_addresses: ""}', "{led_addresses: []}"])
def test_a_node_without_addresses_is_told_what_to_add(tmp_path, given):
    file = node_with(tmp_path, "i2c.yaml", f"{BUS}substitutions: {given}")
    output = validate(file, valid=False)
    assert "Add the substitution led_addresses" in output
    assert len(output.splitlines()) < 15


@pytest.mark.parametrize(
    ("mistake", "message", "remedy"),
    [
        (
            "api: {services: [{service: own, then: [delay: 1s]}]}",
            "two or more values in the same group of exclusion",
            "api: {actions: [{service: own, then: [delay: 1s]}]}",
        ),
        (
            "output: {platform: gpio, id: own, pin: 4}",
            "Couldn't find ID 'led_pin_GPIO5'",
            "output: [{platform: gpio, id: own, pin: 4}]",
        ),
    ],
)
def test_the_remedy_for_a_clash_with_the_nodes_own_file(
    tmp_path, mistake, message, remedy
):
    pin = "substitutions: {led_pin: GPIO5}\n"
    assert message in validate(
        node_with(tmp_path, "pulses.yaml", pin + mistake), valid=False
    )
    config = validate(node_with(tmp_path, "pulses.yaml", pin + remedy))
    assert "action: led_driver_pulses_5" in config
