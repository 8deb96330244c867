"""The bridge between Home Assistant's event loop and the workers' threads.

This package may import `storage`, `model`, `errors`, `const` and `core`, but not the
coordinator.
"""
