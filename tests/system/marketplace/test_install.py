"""The Marketplace installs this repository, with a release and without."""

import subprocess

import pytest

from scripts.lib.project import DOMAIN, MANIFEST
from tests.system.installed import check_it_works

from . import panel
from .github import FULL_NAME

TAG = f"v{MANIFEST['version']}"


@pytest.mark.parametrize("ref", ["heads/main", f"tags/{TAG}"])
def test_a_light_turns_on(hass, github, ref):
    repository = github.repository
    repository.commit_working_tree()
    subprocess.run([repository.folder / "scripts/set-address", FULL_NAME], check=True)
    repository.commit()
    if TAG in ref:
        github.release(TAG)
    hass.start()

    panel.add_from_link(hass.api)
    page = panel.open_page(hass.api)
    assert page["name"] == "LED Driver"
    assert f"https://github.com/{FULL_NAME}" in page["additional_info"]
    panel.install(hass.api)

    assert github.downloads == [f"archive/refs/{ref}.zip"]
    assert panel.open_page(hass.api)["status"] == "installed"  # It needs no restart.
    check_it_works(hass, hass.folder / "custom_components" / DOMAIN)
    manifest = hass.api.command("manifest/get", integration=DOMAIN)
    assert manifest["issue_tracker"] == f"https://github.com/{FULL_NAME}/issues"
