"""The forms that add and edit a chip's lights.

This package may import `flows.connection` and the modules at the top of `flows`.
"""
