import pytest

import auction
from repacker import InputError
from tests.auction.tables import options_held, starting_options


def test_a_values_file_names_options(real_bidders, tmp_path):
    file = tmp_path / "options.csv"
    rows = ["1,800000,799000,798000,off_air", "2,950000,949000,,high_vhf", "3,5,4,3,"]
    file.write_text("\n".join(["FacID,UHFValue,HVHFValue,LVHFValue,Options", *rows, "4,6,5,4,"]))
    run = auction.run(real_bidders["data"], values=file, vhf=True)
    assert starting_options(run) == {1: "off_air", 2: "high_vhf", 3: "off_air", 4: "off_air"}
    assert options_held(run, 1) == ["off_air", "uhf"]
    assert 2 not in starting_options(auction.run(real_bidders["data"], values=file))
    file.write_text(file.read_text().replace("high_vhf", "medium"))
    with pytest.raises(InputError, match=r"options.csv:3: 'medium' is not a list"):
        auction.run(real_bidders["data"], values=file)
