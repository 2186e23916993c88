site_name: tabukit
site_dir: build/site
theme: readthedocs
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Solving:
      - generic.md
      - spreadsheets.md
      - couriers.md
      - roads.md
      - clock.md
      - replanning.md
      - fairness.md
      - outputs.md
      - cli.md
      - routing.md
      - constraints.md
      - shipments.md
      - multizone.md
      - jobshop.md
      - qubo.md
      - other-problems.md
      - long-runs.md
  - Building solvers:
      - tutorials/composing.md
      - tutorials/writing-a-move.md
      - tutorials/writing-a-constraint.md
      - tutorials/writing-a-removal.md
      - tutorials/adding-a-problem.md
      - relinking.md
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
      - hooks.md
      - native.md
      - parts.md
  - The project:
      - benchmarks.md
      - alternatives.md
      - architecture.md
      - contributing.md
