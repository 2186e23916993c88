site_name: tabukit
site_dir: build/site
theme: readthedocs
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/describe_fields.py]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_if_no_docstring: true
            # Only what a page lists is public.
            members: false
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            docstring_section_style: list
nav:
  - index.md
  - glossary.md
  - Planning routes:
      - spreadsheets.md
      - outputs.md
      - roads.md
      - constraints.md
      - couriers.md
      - clock.md
      - fairness.md
      - replanning.md
      - routing.md
      - shipments.md
      - vroom.md
      - multizone.md
  - Cost functions and other problems:
      - tutorials/adding-a-problem.md
      - generic.md
      - jobshop.md
      - qubo.md
      - other-problems.md
  - Writing plugins:
      - tutorials/composing.md
      - tutorials/writing-a-move.md
      - tutorials/writing-a-constraint.md
      - tutorials/writing-a-removal.md
      - relinking.md
  - Running and comparing:
      - cli.md
      - long-runs.md
      - comparing.md
  - Recipes:
      - recipes.md
      - default and granular: recipes/default.md
      - gendreau1994: recipes/gendreau1994.md
      - liu1999: recipes/liu1999.md
      - cordeau2001: recipes/cordeau2001.md
      - fu2008: recipes/fu2008.md
      - ropke2006: recipes/ropke2006.md
      - nguyen2013: recipes/nguyen2013.md
  - Reference:
      - api.md
      - api/engine.md
      - api/routing.md
      - api/constraints.md
      - api/problems.md
      - api/multizone.md
      - api/parts.md
      - api/formats.md
      - api/tools.md
      - api/kept.md
      - hooks.md
      - native.md
      - parts.md
  - The project:
      - benchmarks.md
      - alternatives.md
      - architecture.md
      - contributing.md
