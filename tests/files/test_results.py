import json
from pathlib import Path

import pytest

import disposal

SAMPLES = Path(__file__).parents[1] / "samples"


def test_a_result_comes_back_whole(galileo_result, tmp_path):
    disposal.save(galileo_result, tmp_path)
    assert disposal.read_result(tmp_path) == galileo_result


def holds(new, old):
    """Whether all that was stored is still there."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


@pytest.mark.parametrize("kind", ["front", "map", "trades", "fleet"])
def test_the_samples_of_format_1_open_whole_and_can_be_reported(kind, tmp_path):
    stored = SAMPLES / f"{kind}-1.json"
    disposal.save(disposal.read_result(stored), tmp_path)
    assert holds(json.loads((tmp_path / "result.json").read_bytes()), json.loads(stored.read_bytes()))
    assert list(tmp_path.glob("*.png"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format_version": 2}', "format version 2"),
        ("[]", "no format_version"),
        ('{"format_version": 1, "kind": "map"}', "damaged"),
    ],
)
def test_another_file_is_refused(tmp_path, content, message):
    (tmp_path / "result.json").write_text(content)
    with pytest.raises(disposal.InputError, match=message):
        disposal.read_result(tmp_path)
