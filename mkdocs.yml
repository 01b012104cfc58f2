# The manual as a site. `make docs` builds it with Zensical into site/, which needs no server.
site_name: lpdc
site_description: A workforce planner that knows that people learn

nav:
  - Start: index.md
  - For planners:
      - Tutorial: tutorial.md
      - Input files: input-files.md
      - Exports from other programs: exports.md
      - Learning curves: curves.md
      - Risk and confidence: risk.md
      - Report and workbook: report.md
      - Constraint costs: constraint-costs.md
      - Conflicts: conflicts.md
      - Scenarios: scenarios.md
      - Replanning: replanning.md
      - Python: python-api.md
      - Common problems: common-problems.md
  - For operators:
      - Deployment: deployment.md
      - Storage: storage.md
      - Warehouse: warehouse.md
  - Model and engine:
      - Model: model.md
      - Engine: engine.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
  - Reference:
      - Glossary: glossary.md
      - Tables: tables.md
      - Settings and commands: settings.md
      - Python reference: python-reference.md

theme:
  font: false # web fonts would be fetched from another site
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [assets/manual.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js] # by this name, it replaces a script from another site

markdown_extensions:
  - sane_lists # keeps the numbers of a list that does not begin at 1
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_toc_entry: true
            show_source: false
            show_bases: false
            heading_level: 3
            members_order: source
            separate_signature: true
            show_signature_annotations: true
            docstring_section_style: list
            filters: ["!^_"]
