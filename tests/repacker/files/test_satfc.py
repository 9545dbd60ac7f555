import pytest

from repacker import load
from tests.repacker.files.samples import write


def test_satfcs_names_and_questions_of_2013(cli, tmp_path):
    (tmp_path / "domains.csv").write_text("DOMAIN,1,5,14,15\nDOMAIN,2,5,14,15\n")
    (tmp_path / "interferences.csv").write_text("CO,14,51,1,2\n")
    (tmp_path / "STATIONS.CSV").write_text("FACILITY_ID,FAC_CHANNEL,SERVICE_POPULATION,\n1,20,9,\n")
    assert load(tmp_path).stations[1].population == 9
    for settings, code in (("UHF\nHIGHEST,15", 0), ("UHF\nHIGHEST,14", 1), ("LVHF", 0), ("X", 2)):
        (tmp_path / "q.csv").write_text(f"FC_TIMEOUT,5000\nBAND,{settings}\n1\n2\n")
        assert cli("repacker", "check", ".", "--problem", "q.csv").code == code


@pytest.mark.slow
@pytest.mark.parametrize("name", ["1", "2", "_UNSAT", "_hard", "_timeout"])
def test_satfcs_sample_questions(cli, shared, name):
    question = shared / f"fcc/satfc-questions/Sample_Question_File{name}.csv"
    said = cli("repacker", "check", shared / "fcc/us-2013", "--problem", question, "--json")
    assert said.json["verdict"] == ("feasible" if name.isdigit() else "infeasible")


def test_a_problem_has_one_cutoff(cli, saved, tmp_path):
    file = saved("CUTOFF,1\nCUTOFF,60\n87,-1,14\n")
    said = cli("repacker", "check", write(tmp_path / "data"), "--problem", file)
    assert ":2: there is already another CUTOFF" in said.refusal
