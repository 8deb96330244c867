"""The bridge between Home Assistant's event loop and the workers' threads.

This package may import `storage` and everything below it, but not the coordinator.
"""
