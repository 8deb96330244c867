"""Programs that were written against a release's `core/` keep working."""

from pathlib import Path

import pytest

from tests.stored.core_names import find, parameters

RELEASES = sorted((Path(__file__).parents[1] / "stored" / "core").glob("*.txt"))


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_every_name_is_where_it_was_and_takes_what_it_took(path):
    for name, *released in map(str.split, path.read_text().splitlines()):
        today = parameters(find(name))
        assert set(released) <= set(today), name
        in_order = [n for n, p in today.items() if p.kind != p.KEYWORD_ONLY]
        kept = [n for n in released if n in in_order]
        assert in_order[: len(kept)] == kept, name
        for added in (today[n] for n in today.keys() - released):
            assert added.default is not added.empty, name
