"""Machine code is kept outside the package. A cache that is damaged or cannot be written costs only time."""

import os

import numpy as np
import pytest

from robustness_ros.compiling import store


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_root", lambda: tmp_path)
    return tmp_path


def test_a_damaged_file_is_rebuilt(program):
    assert program.run(foreground=True) == ["3.0", "compiled"]
    (file,) = program.cache.iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    assert [program.run(foreground=True)[1] for _ in range(2)] == ["compiled", "loaded"]


def test_no_damage_goes_unseen(root):
    rng = np.random.default_rng(0)
    content = rng.bytes(200)
    assert store.write("code", content)
    assert store.read("code") == content
    whole = (root / "code").read_bytes()
    for place in range(len(whole)):
        flipped = bytearray(whole)
        flipped[place] ^= 1 << rng.integers(8)
        for damaged in (whole[:place], flipped):
            (root / "code").write_bytes(damaged)
            assert store.read("code") is None
    (root / "other").write_bytes(whole)
    assert store.read("other") is None


def test_what_cannot_be_written_is_passed_over(root):
    for name in ("code", "lock"):
        (root / name).mkdir()
    with store.one_compiler():
        assert not store.write("code", b"machine code")
    assert store.read("code") is None
    assert {path.name for path in root.iterdir()} == {"code", "lock"}


def test_without_a_home_to_write_to_the_cache_is_a_private_temporary_folder(program):
    ways = [program.run(foreground=True, XDG_CACHE_HOME=os.devnull)[1] for _ in range(2)]
    assert ways == ["compiled", "loaded"]
    (folder,) = program.temporary.iterdir()
    folder.chmod(0o777)
    assert program.run(XDG_CACHE_HOME=os.devnull) == ["3.0", "interpreted"]
    assert program.stderr == ""
