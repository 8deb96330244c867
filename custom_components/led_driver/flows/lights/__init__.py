"""The forms that add and edit a chip's lights.

This package may import the modules at the top of `flows`, but no other subpackage.
"""
