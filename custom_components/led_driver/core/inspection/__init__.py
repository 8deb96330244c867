"""What the raw register actions and the card look at.

This package may import `connections`, `rendering` and everything below them.
"""
