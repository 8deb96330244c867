"""The packages' lambdas compile with an ESP's integer types, on each platform's branch.

On an ESP32 `int32_t` is a `long`, so code that is fine on this machine can be ambiguous
there. The real SDKs are in no package registry. So only the lambdas are compiled, for
32-bit RISC-V and against ESPHome's own headers, and nothing is linked.
"""

from pathlib import Path
import re
import shutil
import subprocess

import pytest

from scripts.lib.project import ROOT

from .node import CACHE, HERE, esphome

NEWLIB = Path("/usr/include/newlib")
PLATFORMS = {
    "esp32": "#define USE_ESP32",
    "esp32-c3": "#define USE_ESP32\n#define CONFIG_FREERTOS_UNICORE 1",
    "esp8266": "#define USE_ESP8266",
}
COMPILER = """
    riscv64-unknown-elf-g++ -march=rv32imc -mabi=ilp32 -std=gnu++20 -Os -fno-rtti
    -fno-exceptions -Wall -Wextra -Wno-unused-parameter -Werror
    -DUSE_HOST -D_GNU_SOURCE -D_POSIX_THREADS
"""
# The headers are read as for the host, which needs no SDK. The lambdas are not.
SOURCE = """
#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "esphome/core/string_ref.h"
#include "esphome/components/i2c/i2c_bus.h"
#include "{json}"
#undef USE_HOST
{platform}
static_assert(sizeof(void *) == 4 && std::is_same_v<int32_t, long>);

using namespace esphome;
struct {{ void feed_wdt() {{}} }} App;
i2c::I2CBus *led_bus;
InternalGPIOPin *led_pin_GPIO4;
{lambdas}
"""


@pytest.fixture(scope="module")
def lambdas(tmp_path_factory):
    """Both lambdas as ESPHome generates them, each in a variable of its own."""
    folder = tmp_path_factory.mktemp("lambdas")
    (file := folder / "node.yaml").write_text(
        f"packages:\n"
        f"  node: !include {HERE / 'i2c_node.yaml'}\n"
        f"  pulses: !include {ROOT / 'esphome/pulses.yaml'}\n"
        "substitutions: {led_pin: GPIO4}\n"
        "esphome: {name: both-packages}\n"
    )
    shutil.copytree(HERE / "components", folder / "components")
    esphome("compile", "--only-generate", file)
    main = (CACHE / "data/build/both-packages/src/main.cpp").read_text()
    found = re.findall(r"->set_data\((\[\].*?^  \})\);", main, re.DOTALL | re.MULTILINE)
    assert len(found) == 2
    return "\n".join(f"auto *lambda_{n} = +{code};" for n, code in enumerate(found))


@pytest.fixture(scope="module")
def headers(tmp_path_factory):
    """ESPHome's headers, with none of its optional features defined."""
    folder = tmp_path_factory.mktemp("headers")
    (installed,) = CACHE.glob("venv/lib/*/site-packages/esphome")
    for part in "core", "components/host", "components/i2c":
        shutil.copytree(installed / part, folder / "esphome" / part)
    (folder / "esphome/core/defines.h").write_text('#include "esphome/core/macros.h"\n')
    return folder


@pytest.mark.parametrize("platform", PLATFORMS)
def test_both_lambdas_compile_without_a_warning(lambdas, headers, platform):
    json = HERE / "components/json/json_util.h"
    source = SOURCE.format(json=json, platform=PLATFORMS[platform], lambdas=lambdas)
    library = max(NEWLIB.glob("c++/*.*.*"))
    command = [*COMPILER.split(), "-idirafter", NEWLIB]
    for folder in headers, library, library / "arm-none-eabi":
        command += ["-isystem", folder]
    command += ["-S", "-o", "-", "-x", "c++", "-"]
    result = subprocess.run(command, input=source, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-6000:]
    assert '"busy_us"' in result.stdout
    assert "InterruptLock" in result.stdout
    assert ('"dual_core"' in result.stdout) == (platform == "esp32")
