"""The forms that ask how a chip is connected, and what its board is like.

This package may import the modules at the top of `flows`, but no other subpackage.
"""
