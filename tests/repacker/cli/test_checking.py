import repacker
from tests.repacker.files.samples import write
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"


def test_check_exit_codes(cli):
    fits = cli("repacker", "check", LINE, "--domains", "1:14;3:14,15", "--json")
    assert (fits.code, fits.json["plan"]) == (0, {"1": 14, "3": 14})
    assert cli("repacker", "check", LINE, "--max-channel", 14).code == 1
    assert cli("repacker", "check", LINE, "--checker", "greedy").code == 3
    assert "station 9 has no row" in cli("repacker", "check", LINE, "--domains", "9:14").refusal
    assert "impossible target" in cli("repacker", "check", LINE, "--max-channel", 5).refusal
    assert "no such folder" in cli("repacker", "check", "nowhere").refusal
    assert "not nan" in cli("repacker", "check", LINE, "--timeout", "nan").refusal
    assert "positive" in cli("repacker", "check", LINE, "--timeout", "0").refusal


def test_an_explanation_names_stations_and_channels(cli):
    words = cli("repacker", "check", LINE, "--explain").out
    assert "These 2 stations cannot all be on the air. They compete for 1 channel: 14." in words
    assert "2 (MIDDLE, MIDDLE)" in words


def test_an_exported_core_is_read_back_as_infeasible(cli, town, tmp_path):
    flags = ("--max-channel", 16, "--home-band", "--core")
    assert cli("repacker", "export", town, *flags, "--out", "core.srpk").code == 0
    again = cli("repacker", "check", town, "--problem", "core.srpk", "--json")
    assert (again.code, again.json["stations"] < 10) == (1, True)
    assert "p cnf" in cli("repacker", "export", town, *flags).out
    before = (tmp_path / "core.srpk").read_text()
    assert "already exists" in cli("repacker", "export", town, "--out", "core.srpk").refusal
    assert (tmp_path / "core.srpk").read_text() == before


def test_a_plan_goes_from_check_to_verify_and_back(cli, town, tmp_path):
    assert cli("repacker", "check", town, "--out", "plan.csv").code == 0
    assert cli("repacker", "verify", town, "plan.csv").code == 0
    assert cli("repacker", "verify", town, "plan.csv", "--max-channel", 3).code == 1
    again = cli("repacker", "check", town, "--previous", "plan.csv", "--json").json["plan"]
    assert again == {r["facility_id"]: int(r["channel"]) for r in records(tmp_path / "plan.csv")}
    hinted = cli("repacker", "check", town, "--domains", "1:30,31,32", "--previous", "1:31")
    assert hinted.out.endswith("\n1:31\n")


def test_the_real_post_auction_plan(cli, shared, new_york, tmp_path):
    data, table = shared / "fcc" / "ny-2015", shared / "fcc/records/post_auction_parameters.csv"
    assert cli("repacker", "verify", data, table).out == "lawful (200 stations checked)\n"
    plan = repacker.read_plan(table)
    plan[9610] = plan[22206]  # WCBS on WNYW's channel, in the same city
    assert plan[9610] in new_york.constraints.channels(9610)
    (tmp_path / "moved.csv").write_text(
        "FacID,Ch\n" + "\n".join(f"{s},{c}" for s, c in plan.items())
    )
    said = cli("repacker", "verify", data, "moved.csv")
    assert (said.code, f"station 9610 on {plan[9610]} interferes" in said.out) == (1, True)


def test_verify_does_not_pass_a_plan_without_channels(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("FacID,Ch\n87,\n125,NA\n")
    assert (
        "nothing to check" in cli("repacker", "verify", write(tmp_path / "d"), "plan.csv").refusal
    )
