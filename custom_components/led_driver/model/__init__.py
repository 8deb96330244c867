"""What an action makes of a light's state: a request and a state give a new state.

Everything here is a pure function or an immutable value. This package may import
`core` and `const`, and from Home Assistant only constants and colour conversions.
"""
