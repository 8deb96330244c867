"""The chips: their registers, their abilities and how a current is set.

This package may import `ports`, `lighting`, and the modules at the top of `core`.
"""
