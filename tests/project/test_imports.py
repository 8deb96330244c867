"""Imports go one way, as each package's docstring says. Type checking counts too."""

import ast
from graphlib import TopologicalSorter
import json
import re
import sys

import pytest

from tests.support.helpers import SOURCE

PACKAGE = "custom_components.led_driver"
RELEASED = "core._released"
LAYERS = (
    # From the bottom up. A module may import from its own row's part and from any row
    # before it. A module that is not named is a platform or an action, and on top.
    "core.clock core.errors core.registers",
    "core.ports core.bugs core.parse",
    "core.lighting",
    "core.chips core.simulator",
    "core.rendering core.connections",
    "core.scheduling core.inspection",
    RELEASED,
    "const markdown",
    "model errors",
    "storage",
    "runtime",
    "coordinator",
)


def name_of(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts)


PATHS = {name_of(path): path for path in SOURCE.rglob("*.py")}


def imports_of(name):
    """Return the integration's modules that one imports, and the outside packages."""
    ours, outside = set(), set()
    for node in ast.walk(ast.parse(PATHS[name].read_text())):
        if isinstance(node, ast.Import):
            outside |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = (node.module or "").removeprefix(f"{PACKAGE}.").split(".")
            if node.level:
                base = [*name.split(".")[: -node.level], *filter(None, base)]
            elif not node.module.startswith(PACKAGE):
                outside.add(base[0])
                continue
            for alias in node.names:
                candidates = [*base, alias.name], base, [*base, "__init__"]
                ours.add(next(n for n in map(".".join, candidates) if n in PATHS))
    return ours, outside


IMPORTS = {name: imports_of(name) for name in PATHS}


def place_of(name):
    """Return the row of a module in `LAYERS`, and the part of the row that holds it."""
    for row, parts in enumerate(LAYERS):
        for part in parts.split():
            if f"{name}.".startswith(f"{part}."):
                return row, part
    return len(LAYERS), "top"


def test_no_imports_form_a_circle():
    order = TopologicalSorter({name: ours for name, (ours, _) in IMPORTS.items()})
    assert set(order.static_order()) == PATHS.keys()


def test_imports_go_down_the_layers():
    wrong = []
    for name, (ours, _) in IMPORTS.items():
        row, part = place_of(name)
        for other in ours:
            other_row, other_part = place_of(other)
            if other_row >= row and other_part != part:
                wrong.append(f"{name} imports {other}")
    assert not wrong


def test_the_product_does_not_import_the_released_names():
    for name, (ours, _) in IMPORTS.items():
        if not name.startswith(RELEASED):
            assert not [other for other in ours if other.startswith(RELEASED)], name


def test_the_core_stands_alone():
    requirements = json.loads((SOURCE / "manifest.json").read_text())["requirements"]
    allowed = sys.stdlib_module_names | {
        requirement.split(">")[0].removeprefix("python-")
        for requirement in requirements
    }
    for name, (ours, outside) in IMPORTS.items():
        if name.startswith("core."):
            assert outside <= allowed, name
            assert all(other.startswith("core.") for other in ours), name


def test_the_simulators_share_nothing_with_the_drivers():
    for name, (ours, _) in IMPORTS.items():
        if name.startswith("core.simulator."):
            parts = {other.split(".")[1] for other in ours}
            assert parts <= {"clock", "errors", "ports", "simulator"}, name


def test_nothing_reaches_through_the_link():
    for name, path in PATHS.items():
        assert not re.search(r"link\.(driver|worker|connection)\b", path.read_text()), (
            name
        )


@pytest.mark.parametrize("name", [n for n in sorted(PATHS) if n.endswith("__init__")])
def test_each_package_says_what_it_may_import(name):
    assert "import" in ast.get_docstring(ast.parse(PATHS[name].read_text()))
