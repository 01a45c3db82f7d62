import warnings

import pytest

import disposal


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "orbits").write_bytes(content if isinstance(content, bytes) else content.encode())
        return disposal.read_orbits(tmp_path / "orbits", **options)

    return read


@pytest.fixture
def said():
    """Calls a function, and gives its answer and all its warnings as one text."""

    def said(function, *values, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            answer = function(*values, **options)
        return answer, "\n".join(str(warning.message) for warning in caught)

    return said
