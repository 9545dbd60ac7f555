import json

import pytest

import auction
from repacker import InputError


@pytest.mark.parametrize(
    "damage", [{"sweep": {"values": {"x": [1]}}}, {"choose": 3}, {"subsets": {}}]
)
def test_a_damaged_manifest_is_refused(swept, tmp_path, damage):
    content = json.loads((swept / "study.json").read_text())
    (tmp_path / "study.json").write_text(json.dumps(content | damage))
    with pytest.raises(InputError, match="is damaged"):
        auction.load_study(tmp_path)
