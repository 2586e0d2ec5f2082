"""Saves scenes as new files in one folder. Whoever reaches the page can save, so no file is ever replaced."""

import os
import re
from itertools import count
from pathlib import Path

from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import Scene, save_scene
from robustness_ros.scene.checks import shown

_FILE_NAME = re.compile(r"\w[^/\\:\x00-\x1f]*\.(yaml|yml|json)", re.IGNORECASE)


def free_name(folder: Path, stem: str) -> str:
    """STEM_edited.yaml, with a number if that is taken."""
    stem = re.sub(r"[^\w-]|^-", "_", re.sub(r"_edited(_\d+)?$", "", stem))[:100]
    names = (f"{stem}_edited{f'_{number}' * (number > 1)}.yaml" for number in count(1))
    return next(name for name in names if not os.path.lexists(folder / name))


def save_new(scene: Scene, folder: Path, name: str) -> Path:
    """Write the scene, and return the file. Raises QueryError for a bad or taken name, and SceneError for the disk."""
    if not _FILE_NAME.fullmatch(name):
        raise QueryError(f"{shown(name)} must be a file name with no folder, ending in .yaml, .yml or .json")
    file = folder / name
    try:
        file.touch(exist_ok=False)
    except FileExistsError:
        raise QueryError(f"{file} exists; choose another name") from None
    except OSError as error:
        raise SceneError(f"{file}: cannot be written: {error.strerror}") from None
    try:
        save_scene(scene, file)
    except BaseException:
        file.unlink()
        raise
    return file
