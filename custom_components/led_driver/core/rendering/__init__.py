"""Turns the states of a chip's lights into currents, moment by moment.

A `Driver` has one `Player` for each light, and a player has one `Playback` for each
look. This package may import `chips` and `lighting`.
"""
