"""The issue forms, and the links that lead to this repository on GitHub."""

import re

import pytest
import yaml

from custom_components.led_driver.core.connections.catalogue import MODELS
from scripts.lib.project import ROOT, URL

FORMS = ROOT / ".github/ISSUE_TEMPLATE"


@pytest.mark.parametrize("name", ["bug.yml", "hardware-check.yml"])
def test_a_form_offers_every_chip_and_asks_for_the_diagnostics(name):
    body = yaml.safe_load((FORMS / name).read_text())["body"]
    fields = {field["id"]: field for field in body if "id" in field}
    chips = fields["chip"]["attributes"]["options"]
    assert {chip.lower().replace(" ", "_") for chip in chips} == set(MODELS)
    assert fields["diagnostics"]["validations"]["required"]


def test_links_to_the_repository_lead_to_its_files():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *FORMS.iterdir()]
    text = "\n".join(page.read_text() for page in pages)
    home = re.escape(URL)
    files = re.findall(rf"{home}/blob/main/([\w./-]+\w)", text)
    forms = re.findall(rf"{home}/issues/new\?template=([\w.-]+\w)", text)
    paths = [ROOT / name for name in files] + [FORMS / name for name in forms]
    assert paths
    assert [path for path in paths if not path.exists()] == []
