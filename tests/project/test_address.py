"""scripts/set-address, on a copy of every tracked file."""

from argparse import ArgumentTypeError
import json
import re
import subprocess
import sys

import pytest

from scripts.lib.address import parse_address, replace_address
from scripts.lib.project import INTEGRATION, ROOT, URL
from tests.system.repository import Repository

# In two parts, so that this file is not one that has the placeholder.
PLACEHOLDER = "OWN" + "ER"


def set_address(copy, address):
    command = [sys.executable, "-m", "scripts.lib.address", address]
    return subprocess.run(command, cwd=copy.folder, capture_output=True, text=True)


def files_with(copy, pattern):
    paths = (copy.folder / n for n in copy.git("ls-files").decode().splitlines())
    return [path for path in paths if re.search(pattern.encode(), path.read_bytes())]


@pytest.fixture
def copy(tmp_path):
    copy = Repository(tmp_path / "copy")
    copy.commit_working_tree()
    return copy


def test_it_replaces_the_address_everywhere_and_again(copy):
    ours = re.escape(URL.removeprefix("https://github.com/"))
    had_it = files_with(copy, ours)
    manifest = copy.folder / INTEGRATION.relative_to(ROOT) / "manifest.json"
    assert {manifest, copy.folder / "README.md"} <= set(had_it)

    for owner in ("first", "second"):
        listed = set_address(copy, f"{owner}/lamp.d").stdout.split()

        assert listed == copy.git("diff", "--name-only").decode().split()
        assert files_with(copy, f"{owner}/lamp[.]d") == had_it
        assert files_with(copy, rf"{ours}|(\b|%2F){PLACEHOLDER}\b") == []
        recipes = (copy.folder / "docs/recipes.md").read_text()
        assert recipes.count(f"github.com%2F{owner}%2Flamp.d%2Fblob") == 3
        tracker = json.loads(manifest.read_text())["issue_tracker"]
        assert tracker == f"https://github.com/{owner}/lamp.d/issues"
    assert "placeholder" not in (copy.folder / "README.md").read_text()


def test_another_host_is_refused_and_nothing_changes(copy):
    result = set_address(copy, "https://example.org/someone/lights")
    assert result.returncode == 2
    assert f"is not like {URL}" in result.stderr
    assert copy.git("status", "--short") == b""


@pytest.mark.parametrize(
    "typed",
    [
        "Some-one/my.lights",
        " github.com/Some-one/my.lights/ ",
        "https://github.com/Some-one/my.lights.git",
        "git@github.com:Some-one/my.lights.git",
        "github://Some-one/my.lights",
    ],
)
def test_addresses_as_people_copy_them(typed):
    assert parse_address(typed) == ("Some-one", "my.lights")


@pytest.mark.parametrize(
    "typed", ["", "lights", "a/b/c", "a b/c", "https://github.com/a", r"a/\1", "a/.."]
)
def test_what_is_no_address(typed):
    with pytest.raises(ArgumentTypeError):
        parse_address(typed)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("github://a/b/esphome/x.yaml@main", "github://c/d/esphome/x.yaml@main"),
        ("?owner=a&repository=b&category=x", "?owner=c&repository=d&category=x"),
        ("github.com%2Fa%2Fb%2Fblob", "github.com%2Fc%2Fd%2Fblob"),
        ("a/b/issues/new?template=x.yml", "c/d/issues/new?template=x.yml"),
        ("a/b-card and data/b", "a/b-card and data/b"),
    ],
)
def test_each_spelling(before, after):
    assert replace_address(before.encode(), ("a", "b"), ("c", "d")) == after.encode()
