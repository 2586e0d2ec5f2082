# The manual as a site: `make docs`. It loads nothing from the internet, and opens straight from the disk.
site_name: robustness_ros
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
hooks: [scripts/site_pages.py]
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
  - Start:
      - Tutorial: tutorial.md
      - How it works: how-it-works.md
      - Glossary: glossary.md
      - Upgrading: upgrading.md
  - Without ROS:
      - The viewer: viewer.md
      - Scene files: scenes.md
      - The library: python.md
      - The command: command.md
      - Methods and margins: methods.md
      - Transport: transport.md
      - Arms: arms.md
      - Straps, crush limits and loose contents: securing.md
      - Placement: placement.md
      - Load plans: loading.md
      - Poses from a camera: poses.md
      - Limits at a confidence: risk.md
  - With ROS 2:
      - The nodes: ros.md
      - Clients: clients.md
      - Limits for planners: planners.md
      - Driving a base: driving.md
      - MoveIt and detections: manipulation.md
      - Status messages: status.md
  - API reference:
      - analysis: api/analysis.md
      - scene: api/scene.md
      - tasks: api/tasks.md
      - contact: api/contact.md
      - errors: api/errors.md
  - The project:
      - Figures: figures.md
      - Architecture: architecture.md
