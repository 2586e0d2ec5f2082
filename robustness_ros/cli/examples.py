"""List the bundled example scenes, or copy them to a folder.

Any command takes example:NAME in place of a scene file.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from robustness_ros.cli.report import Report, table
from robustness_ros.errors import QueryError, SceneError

_PREFIX = "example:"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help="copy the examples here, to edit them")


def run(arguments: Namespace) -> Report:
    scenes = {
        name: {"path": str(file), "description": _description(file)} for name, file in _scenes().items()
    }
    rows = [[_PREFIX + name, scene["description"]] for name, scene in scenes.items()]
    report = Report(table(rows), {"examples": scenes})
    if arguments.folder:
        _copy(Path(arguments.folder))
        report.wrote(arguments.folder)
    return report


def scene_path(argument: str) -> str:
    """The file of example:NAME. Any other argument is returned as it is."""
    if not argument.startswith(_PREFIX):
        return argument
    from robustness_ros.scene.checks import shown, suggestion

    name = argument.removeprefix(_PREFIX).removesuffix(".yaml")
    scenes = _scenes()
    if name not in scenes:
        raise SceneError(f"unknown example {shown(name)}; {suggestion(name, scenes)}")
    return str(scenes[name])


def _folder() -> Path:
    """Where pip put the examples, or where a checkout has them, or where colcon put them."""
    package = Path(__file__).resolve().parents[1]
    shares = [prefix / "share" / "robustness_ros" for prefix in package.parents]
    candidates = [package / "examples", *(root / "config" / "examples" for root in (package.parent, *shares))]
    if folder := next(filter(Path.is_dir, candidates), None):
        return folder
    raise SceneError("the examples are missing from this installation")


def _scenes() -> dict[str, Path]:
    return {file.stem: file for file in sorted(_folder().glob("*.yaml"), key=lambda file: file.stem)}


def _description(file: Path) -> str:
    """The first sentence of the comment that opens the file."""
    first = file.read_text(encoding="utf-8").partition("\n")[0]
    return first[1:].strip().partition(". ")[0].rstrip(".") if first.startswith("#") else ""


def _copy(target: Path) -> None:
    from robustness_ros.scene.files.disk import write_bytes

    files = {target / file.name: file.read_bytes() for file in _folder().iterdir() if file.is_file()}
    for file, data in files.items():
        if file.exists() and file.read_bytes() != data:
            raise QueryError(f"{file} exists and differs from the example; choose another folder")
    target.mkdir(parents=True, exist_ok=True)
    for file, data in files.items():
        write_bytes(file, data)
