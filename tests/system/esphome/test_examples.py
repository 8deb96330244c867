"""The examples are valid, and have the harmful defaults changed."""

import base64
import re
import secrets
import shutil

import pytest

from scripts.lib.project import ROOT

from .node import esphome


@pytest.mark.parametrize(("board", "pin"), [("esp32", 18), ("esp8266", 5)])
def test_example(board, pin, tmp_path):
    shutil.copytree(ROOT / "esphome", tmp_path, dirs_exist_ok=True)
    key = base64.b64encode(secrets.token_bytes(32)).decode()
    (tmp_path / "secrets.yaml").write_text(
        f"wifi_ssid: home\nwifi_password: password\nota_password: ota\napi_key: {key}"
    )
    config = esphome("config", tmp_path / f"example-{board}.yaml")
    assert "action: led_driver_i2c" in config
    assert f"action: led_driver_pulses_{pin}" in config
    assert "LISTED[] = {0x30, 0x31}" in config
    assert "encryption:" in config
    assert "power_save_mode: NONE" in config
    assert "frequency: 400000" in config
    assert set(re.findall(r"^  reboot_timeout: (\S+)", config, re.MULTILINE)) == {"0s"}
