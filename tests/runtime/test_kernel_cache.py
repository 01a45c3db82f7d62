import errno

import pytest
from numba.core.caching import IndexDataCacheFile

from disposal.runtime.jit import kernel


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
