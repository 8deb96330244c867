"""The threads that run the drivers: one worker for each bus or node.

A worker runs its chips' jobs in order, and renders their frames in between.
This package may import `connections`, `rendering` and everything below them.
"""
