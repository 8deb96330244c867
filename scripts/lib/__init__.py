"""The Python code that the scripts run. The system tests use it too.

- `demo`, `package`, `address` and `draw_effects` each belong to one script.
- `instance` starts a real Home Assistant, with `configuration`, `account` and `serve`.
  `requirements` lists the packages that it needs.
- `api`, `forms`, `chips` and `dashboard` operate it as a user would.
- `demo_home` and `living_room` set up what the demo shows.

Only `draw_effects` imports the integration. The rest reach it through Home Assistant.
"""
