site_name: bathtub
site_description: Life data analysis for failure rates that fall, flatten and rise
theme:
  name: readthedocs
  highlightjs: false
hooks: [docs/api_hook.py]
exclude_docs: |
  *.py
  __pycache__
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions: [tables, fenced_code, {toc: {permalink: true}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_source: false
            show_root_heading: false
            show_root_toc_entry: false
            heading_level: 2
            separate_signature: true
            merge_init_into_class: true
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            filters: ["!^_", "!^define_"]
nav:
  - index.md
  - guide.md
  - app.md
  - other-tools.md
  - Tasks:
      - reading.md
      - shape.md
      - decisions.md
      - forecasts.md
      - stress.md
      - tables.md
      - planning.md
      - degradation.md
      - repairs.md
      - fleets.md
      - plots.md
  - Methods:
      - estimate.md
      - families.md
      - fitting.md
      - classical.md
      - choosing.md
      - intervals.md
      - papers.md
  - Reference:
      - cli.md
      - api.md
      - json.md
      - glossary.md
      - performance.md
      - architecture.md
