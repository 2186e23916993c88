# The hooks use the tools that `make lint` installs, so they agree with it and with CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      - id: mypy
        name: mypy
        entry: .venv/bin/python -m mypy
        language: system
        files: ^(tabukit/.*\.py|pyproject\.toml)$
        pass_filenames: false
