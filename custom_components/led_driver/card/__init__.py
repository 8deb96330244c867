"""The dashboard card: its websocket commands, and its JavaScript in `frontend/`.

- `registration` serves the JavaScript and registers the commands.
- `websocket` has the `subscribe` command, and `builder` the commands for programs.
- `feed` takes snapshots of a chip, once for all the cards that show it.
- `subscription` sends one card the part of each update that its user may see.

docs/websocket.md describes the messages. This package may import `coordinator` and
everything below it.
"""
