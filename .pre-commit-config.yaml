# The hooks use the project's own scripts, so they run the same tool versions as CI.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and ESLint
        entry: scripts/test --lint
        language: script
        pass_filenames: false
        types_or: [python, javascript]
        stages: [pre-commit]
      - id: quick-tests
        name: quick tests
        entry: scripts/test --quick
        language: script
        pass_filenames: false
        always_run: true
        stages: [pre-push]
