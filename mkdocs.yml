# The manual as a site: `make docs`. It loads nothing from the internet, and opens straight from the disk.
site_name: robustness_ros
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
hooks: [scripts/site_pages.py, scripts/site_reference.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: source/
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # read the sources, and import nothing
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
            filters: ["!^_", "!^(contacts|piles)$"]
            heading_level: 1
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - The viewer: viewer.md
      - The library: python.md
      - Transport: transport.md
      - Arms: arms.md
      - Secured loads: securing.md
      - Load plans: loading.md
      - Placement: placement.md
      - Poses from a camera: poses.md
      - Limits at a confidence: risk.md
      - Driving a base: driving.md
      - Limits for planners: planners.md
      - MoveIt and detections: manipulation.md
  - Reference:
      - Scene files: scenes.md
      - The command: command.md
      - The nodes: ros.md
      - Status messages: status.md
      - Python API:
          - analysis: api/analysis.md
          - scene: api/scene.md
          - tasks: api/tasks.md
          - contact: api/contact.md
          - errors: api/errors.md
      - Glossary: glossary.md
      - Upgrading: upgrading.md
  - Background:
      - How it works: how-it-works.md
      - Methods and margins: methods.md
      - Figures: figures.md
      - Architecture: architecture.md
      - Contributing: contributing.md
