import errno
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from disposal.runtime.compiler import cache, sealed_cache
from disposal.runtime.compiler.jit import kernel


def double(x):
    return 2.0 * x


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DISPOSAL_CACHE_DIR", str(tmp_path))


def comes_from_the_cache():
    compiled = kernel(double)
    assert compiled(1.5) == 3.0
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:100] + bytes(400) + b[500:]],
    ids=["emptied", "cut short", "zeroed"],
)
def test_a_damaged_kernel_is_compiled_and_cached_again(tmp_path, files, damage):
    assert not comes_from_the_cache()
    (path,) = tmp_path.rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert not comes_from_the_cache()
    assert comes_from_the_cache()


def test_a_kernel_runs_though_its_cache_is_full(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert not comes_from_the_cache()


@pytest.mark.parametrize("lacking", ["module", "attribute"])
def test_numbas_own_cache_serves_if_a_private_name_is_missing(monkeypatch, lacking):
    if lacking == "module":
        monkeypatch.setitem(sys.modules, sealed_cache.__name__, None)
    else:
        monkeypatch.setattr(sealed_cache._TolerantCache, "__init__", lambda self, function: None)
    assert not comes_from_the_cache()
    assert comes_from_the_cache()


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (cache.llvm, "get_host_cpu_name", lambda: "another"),
        (numba.config, "CPU_NAME", "generic"),
        (numba.config, "BOUNDSCHECK", 2),
    ],
)
def test_another_processor_or_setting_has_another_folder(monkeypatch, owner, name, value):
    before = cache._target_digest.__wrapped__()
    monkeypatch.setattr(owner, name, value)
    assert cache._target_digest.__wrapped__() != before


@pytest.mark.parametrize(
    ("source", "is_followed"),
    [
        ("from disposal.laws.old import SLOPE", True),
        ("from disposal.laws import old", True),
        ("from disposal.laws import (\n    other,\n    old as laws,\n)", True),
        ("import math, disposal.laws.old as laws", True),
        ("from .laws import old", True),
        ("from disposal.laws.other import anything", True),
        ("try:\n    import disposal.laws.old\nexcept ImportError:\n    pass", True),
        ("def late():\n    from disposal.laws import old", True),
        ('"""A docstring with a\nclass of its own."""\nimport disposal.laws.old', True),
        ("if TYPE_CHECKING:\n    from disposal.laws import old", False),
        ("import math", False),
    ],
)
def test_an_edit_behind_any_form_of_import_changes_the_key(tmp_path, monkeypatch, source, is_followed):
    (laws := tmp_path / "disposal/laws").mkdir(parents=True)
    (laws / "other.py").write_text("from . import old\n")
    (laws.parent / "user.py").write_text(source)
    monkeypatch.setattr(cache, "_PARENT", tmp_path)
    monkeypatch.setattr(cache, "_read_module", cache._read_module.__wrapped__)
    digests = set()
    for slope in (1, 2):
        (laws / "old.py").write_text(f"SLOPE = {slope}")
        digests.add(cache.source_digest.__wrapped__("disposal.user"))
    assert (len(digests) == 2) == is_followed
