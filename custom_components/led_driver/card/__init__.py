"""The dashboard card: its websocket commands, and its JavaScript in `frontend/`.

This package may import `coordinator` and everything below it.
"""
