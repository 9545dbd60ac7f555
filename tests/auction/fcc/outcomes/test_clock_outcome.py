import auction
import repacker
from auction.fcc.clock import ClockOptions, run_clock
from auction.market.build import build_market
from auction.settings.setting_checks import checked_settings
from tests.auction.engine.scripted import Checkers
from tests.auction.tables import cells
from tests.support import Small, market


def test_a_hard_check_is_named_for_its_row_and_has_its_stages_channels(tmp_path):
    """Station 2 has no channel until stage 2, and each stage checks it once."""
    given = market(
        tmp_path, Small({1: [40], 2: [31, 32], 9: [14]}, []), {1: 5, 2: 890_000, 9: 10**9}
    )
    given |= {"final_max_channel": 32}
    needs = {1: 7, 2: 10**6}
    assert auction.run(**given, checker=Checkers(needs=needs)).hard_checks == {}
    run = auction.run(**given, checker=Checkers(needs=needs), save_hard_checks=True)
    checks = cells(run, "checks", "stage", "facility_id", "method", "work")
    assert checks[:4] == [(n, s, "costly", needs[s]) for n in (1, 2) for s in (1, 2)]
    assert list(run.hard_checks) == ["000002-infeasible.srpk", "000004-feasible.srpk"]
    in_stage_1, in_stage_2 = run.hard_checks.values()
    assert (",31" in in_stage_1, ",31" in in_stage_2, ",32" in in_stage_2) == (False, True, False)


def test_by_default_as_in_a_study_no_hard_check_is_kept(four_stations):
    data = four_stations.pop("data")
    settings = checked_settings(four_stations | {"checker": Checkers(needs={1: 10**6})})
    run = run_clock(build_market(data, settings), settings, ClockOptions())
    assert (run.checks.work.max(), run.hard_checks) == (10**6, {})


def test_saved_hard_checks_have_the_verdicts_in_their_names(cli, tmp_path):
    repacker.generate(80, 2).save(tmp_path / "data")
    cli("auction", "run", "data", "--max-channel", 22, "--save-hard-checks", "--out", "run")
    files = sorted((tmp_path / "run/hard_checks").glob("*feasible.srpk"))
    assert files
    for file in files[:5]:
        found = cli("repacker", "check", "data", "--problem", file, "--json").json["verdict"]
        assert file.stem.endswith(f"-{found}")
