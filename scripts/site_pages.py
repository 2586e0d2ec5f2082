"""MkDocs hooks that let the same Markdown work on a git host and on the site.

The README becomes the home page. A file or folder outside docs/ that a page links to gets a page that shows its text.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent
_OUTSIDE = re.compile(r"\]\(\.\./([^)#]+?)/?\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the home page, and a page for each source that the manual links to."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    home = re.sub(r"\]\((?!https?:|#)", "](../", readme).replace("](../docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    linked = {path for page in files.documentation_pages() for path in _OUTSIDE.findall(page.content_string)}
    for path in sorted(linked - {"README.md"}):
        files.append(File.generated(config, f"source/{path}.md", content=_listing(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the links that leave docs/ at the pages that `on_files` added."""
    return _OUTSIDE.sub(r"](source/\1.md)", markdown.replace("](../README.md", "](index.md"))


def _listing(path: str) -> str:
    source = ROOT / path
    members = sorted(source.iterdir()) if source.is_dir() else [source]
    sections = [f"## {file.name}\n\n````\n{file.read_text(encoding='utf-8')}\n````" for file in members]
    return "\n\n".join([f"# {path}", *sections])
