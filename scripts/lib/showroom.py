"""The old name of `dashboard.py`."""

from .dashboard import DASHBOARD, chip_card, show_dashboard

__all__ = ["DASHBOARD", "chip_card", "show_dashboard"]
