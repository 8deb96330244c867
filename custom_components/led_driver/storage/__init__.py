"""What is kept between runs, and how it is read back.

Readers trust nothing that was stored. This package may import `model`, `core`, `const`
and `markdown`.
"""
