"""Tests of whole histories of actions and faults, which Hypothesis draws.

The state machine acts on a whole Home Assistant. Beside it, it keeps a model of what
the manual promises, and after each step it compares the two.

- `test_state_machine` has the rules. `inputs` and `boards` have their values.
- `user` carries an action out, and tells the model whether it succeeded.
- `installation` sets chips up, and starts and ends faults. `connections` has the
  faults of each kind of connection.
- `light_model`, `fades` and `wiring` say what a light should report and show.
- `chip_model` and `expected_currents` compare that with the simulated LEDs.
- `home` runs everything on the fake clock.

`test_requests` is separate: it has no faults, and checks blinks tick by tick against
its `expectations`.

The model follows the manual and the datasheets, never the product's code. Where the
manual leaves a value open, the model holds None for it.
"""

import pytest

MODULES_THAT_ASSERT = (
    "chip_model",
    "connections",
    "expectations",
    "expected_currents",
    "installation",
    "light_model",
    "user",
)
pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in MODULES_THAT_ASSERT))
