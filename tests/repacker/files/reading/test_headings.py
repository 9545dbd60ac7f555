import pytest

import auction
from repacker import InputError
from tests.repacker.files.samples import write


def test_a_heading_in_thousands_is_refused(saved, tmp_path):
    with pytest.raises(InputError, match=r"file.csv:1: the column .* is in thousands"):
        auction.run(write(tmp_path / "data"), values=saved("FacID,Value ($000)\n87,5\n"))
