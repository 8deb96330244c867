"""Tests of whole histories, drawn by Hypothesis."""

import pytest

CHECKING = "chips", "fitting", "installation", "light", "wires", "wishes"
pytest.register_assert_rewrite(*(f"{__name__}.{module}" for module in CHECKING))
