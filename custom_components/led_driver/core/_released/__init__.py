"""The names that `core/` had in earlier releases, for programs written against them.

`core/__init__.py` adds this folder to the package's search path, and `lighting/`,
`ports/` and `simulator/` do the same with their subfolders here. So `import
core.budget` finds `budget.py` here, which puts `core.rendering.budget` in its own
place.

If names within a module have changed, the old module leads to `renamed/`, where they
are defined again.

This package may import anything in `core/`. The product imports nothing from it.
"""
