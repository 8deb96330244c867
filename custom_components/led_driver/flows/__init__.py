"""The forms that set up chips, lights, programs and looks."""
