import shutil
from dataclasses import replace


def test_the_command(cli, honest, town, tmp_path):
    run = honest[1]["clock"]
    run.save(tmp_path / "run")
    said = cli("auction", "audit", town, "run")
    assert (said.code, said.out.split()[:2]) == (0, ["Proved", f"${run.cost:,}"])
    assert said.out.splitlines()[-1].split() == ["Audit", "all", "checked"]
    assert cli("auction", "audit", town, "run", "--json").json["conclusion"] == "all checked"
    hurried = cli("auction", "audit", town, "run", "--time-limit", "1e-9")
    assert hurried.code == 0
    assert "no fault found, but this was left: " in hurried.out.splitlines()[-1]
    assert hurried.out.split()[:2] == ["Proved", "$0"]
    other = shutil.copytree(town, tmp_path / "other")
    with (other / "Domain.csv").open("a") as file:
        file.write("DOMAIN,9999,14\n")
    said = cli("auction", "audit", other, "run")
    assert (said.code, "the hash of the domain file" in said.out) == (1, True)
    replace(run, summary=run.summary | {"cost": run.cost + 1}).save(tmp_path / "sums")
    assert (
        cli("auction", "audit", town, "sums", "--json")
        .json["faults"][0]
        .startswith("summary.json: has cost")
    )
    assert "cannot be read" in cli("auction", "audit", town, "nowhere").refusal
