"""Each way to install gives a light that turns on, outside the checkout."""

import json
from pathlib import Path
import re
import subprocess
from zipfile import ZipFile

import pytest

from scripts.lib.instance import NEWEST_PYTHON, Instance, free_port
from scripts.lib.project import DOMAIN, MANIFEST, ROOT, URL
from tests.system.installed import check_it_works
from tests.system.repository import Repository

OTHER_URL = "https://example.org/someone/lights"


def run(*command, **options) -> str:
    return subprocess.check_output(command, text=True, **options)


@pytest.fixture
def hass(tmp_path):
    """Not yet started: the demo's Home Assistant, without anything of ours."""
    venv = tmp_path / "venv"
    run("uv", "venv", "--quiet", "--no-project", "--python", NEWEST_PYTHON, venv)
    names = re.findall(r"(?m)^[\w-]+", (ROOT / "requirements.txt").read_text())
    leave_out = (f"--exclude={name}" for name in names)
    packages = run("uv", "pip", "freeze", "--python", NEWEST_PYTHON, *leave_out)
    install = ("uv", "pip", "install", "--quiet", "--python", venv)
    run(*install, "--requirements", "-", "pip", input=packages)

    instance = Instance(tmp_path / "config", free_port(), venv / "bin/python")
    yield instance
    instance.stop()


def pip_install(hass, source) -> Path:
    """Install into Home Assistant's environment, and return where it went."""
    run(hass.python, "-m", "pip", "install", "--quiet", source)
    return next(hass.python.parents[1].glob(f"lib/*/*/custom_components/{DOMAIN}"))


def test_the_archive_unpacked_by_hand(hass, tmp_path):
    stamps = ("--version", "v9.8.7", "--url", OTHER_URL)
    run(ROOT / "scripts/package", "--output", tmp_path, *stamps)
    folder = hass.folder / "custom_components" / DOMAIN
    with ZipFile(tmp_path / f"{DOMAIN}.zip") as archive:
        archive.extractall(folder)
        assert not any(URL.encode() in archive.read(m) for m in archive.filelist)

    manifest = json.loads((folder / "manifest.json").read_text())
    assert manifest["documentation"] == OTHER_URL
    hass.start()
    check_it_works(hass, folder, "9.8.7")


def test_the_wheel(hass, tmp_path):
    run("uv", "build", "--quiet", "--python", hass.python, "--out-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with ZipFile(wheel) as archive:
        metadata = archive.read(f"{DOMAIN}-{MANIFEST['version']}.dist-info/METADATA")

    for requirement in MANIFEST["requirements"]:
        assert f"Requires-Dist: {requirement}\n" in metadata.decode()
    folder = pip_install(hass, wheel)
    hass.start()
    check_it_works(hass, folder)


def test_pip_from_git(hass, tmp_path):
    repository = Repository(tmp_path / "repository")
    repository.commit_working_tree()
    folder = pip_install(hass, f"git+{repository.folder.as_uri()}")
    hass.start()
    check_it_works(hass, folder)
