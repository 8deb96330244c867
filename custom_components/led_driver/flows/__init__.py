"""The forms that set up chips, lights, programs and looks.

This package may import `coordinator` and everything below it, and `targets`. Its three
subpackages import the modules beside this file, and never each other. `config_flow`
joins them.
"""
