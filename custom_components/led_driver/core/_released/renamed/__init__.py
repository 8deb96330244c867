"""The old modules in which a class, a function or a method has another name today.

Each offers the old names. These modules may import anything in `core/`.
"""
