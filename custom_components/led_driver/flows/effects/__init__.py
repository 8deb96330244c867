"""The forms that save and edit programs and looks.

This package may import the modules at the top of `flows`, but no other subpackage.
"""
