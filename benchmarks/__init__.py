"""Benchmarks of the integration, on the real clock. `scripts/bench` runs them.

docs/performance.md describes the method, and holds the table that they print.
"""

# Home Assistant replaces voluptuous, so it has to be imported before anything else.
import homeassistant  # noqa: F401
