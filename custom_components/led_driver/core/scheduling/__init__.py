"""The threads that run the drivers: one worker for each bus or node.

A worker runs its chips' jobs in order, and renders their frames in between.

- `jobs`: the kinds of job.
- `worker`: the worker of a local bus, and the pool of all workers.
- `node_worker`: the worker of an ESPHome node. It keeps a `node_chip` for each chip,
  and runs the drivers on `cooperative_threads`.
- `starts`: one start time for the programs that are started together.

This package may import `connections`, `rendering` and everything below them.
"""
