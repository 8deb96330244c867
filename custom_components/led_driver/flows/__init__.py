"""The forms that set up chips, lights, programs and looks.

This package may import `coordinator` and everything below it, and `targets`.
"""
