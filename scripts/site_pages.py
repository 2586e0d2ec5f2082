"""MkDocs hooks that let the same Markdown work on a git host and on the site.

The README and CONTRIBUTING.md become pages. Any other file or folder outside docs/ that a page links to gets a page
that shows its text.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent
_OUTSIDE = re.compile(r"\]\(\.\./([^)#]+?)/?\)")
_TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages at the repository's top, and a page for each source that the manual links to."""
    for source, page in _TOP_PAGES.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        moved = re.sub(r"\]\((?!https?:|#)", "](../", text).replace("](../docs/", "](")
        files.append(File.generated(config, page, content=moved))
    linked = {path for page in files.documentation_pages() for path in _OUTSIDE.findall(page.content_string)}
    for path in sorted(linked - _TOP_PAGES.keys()):
        files.append(File.generated(config, f"source/{path}.md", content=_listing(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the links that leave docs/ at the pages that `on_files` added."""
    for source, page in _TOP_PAGES.items():
        markdown = markdown.replace(f"](../{source}", f"]({page}")
    return _OUTSIDE.sub(r"](source/\1.md)", markdown)


def _listing(path: str) -> str:
    source = ROOT / path
    members = sorted(source.iterdir()) if source.is_dir() else [source]
    sections = [f"## {file.name}\n\n````\n{file.read_text(encoding='utf-8')}\n````" for file in members]
    return "\n\n".join([f"# {path}", *sections])
