"""The names that `core/` had in earlier releases, for programs written against them.

`core/__init__.py` adds this folder to the package's search path, and `lighting/` and
`ports/` do the same with their subfolders. So `import core.worker` finds `worker.py`
here, which leads to `core.scheduling.worker`. A module here is either such a pointer,
or it gives renamed classes and methods their old names.

This package may import anything in `core/`. Its imports are absolute, because each
module is loaded under its old name. The product imports nothing from this package.
"""
