"""Gathering the evidence of a finished auction."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar, cast

from auction.engine.airwaves import Check
from auction.engine.state import State
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult
from auction.plugins.user_code import UserCode
from auction.results.columns import AnyTables, with_every_column
from auction.results.evidence import CheckEntry, CutEntry, Evidence, ProofEntry, WholeRun
from auction.results.outcome import Outcome
from repacker import Band
from repacker.bands import BandLabel
from repacker.checker import Proof

T = TypeVar("T")


def evidence_of(state: State, runner: StageRunner, stages: Sequence[StageResult]) -> Evidence:
    """Return the evidence of a clock auction."""
    market = runner.market
    checks = _check_entries(state.airwaves.log)
    evidence = Evidence(
        impairing=[impairment.stations for impairment in runner.impairments],
        proofs=_listed_proofs(state.airwaves.log, checks),
        checks=checks,
        plans=[list(moves) for moves in state.airwaves.plan_changes],
        cuts=[cast(list[CutEntry], impairment.cuts) for impairment in runner.impairments],
        commitments=_labelled(runner.committed),
    )
    licences = market.licences
    if named := {station: each.options for station, each in licences.items() if each.options}:
        evidence["options"] = _labelled(named)
    if market.opening_offers:
        evidence["opening_offers"] = _by_text(market.opening_offers)
    if market.vhf and licences:
        evidence["vhf_values"] = {
            str(station): [licence.values.get(band, 0) for band in (Band.LOW_VHF, Band.HIGH_VHF)]
            for station, licence in licences.items()
        }
    if state.durations:
        evidence["durations"] = state.durations
    if market.start_channels:
        evidence["start_channels"] = _by_text(market.start_channels)
    if market.withheld:
        evidence["withheld"] = sorted(market.withheld)
        evidence["owners"] = _by_text(market.owners)
    if runner.reserves:
        evidence["reserves"] = [_by_text(reserves) for reserves in runner.reserves]
    if isinstance(runner.settings["revenue_model"], UserCode):
        evidence["first_revenues"] = [stage.first_revenue or 0 for stage in stages]
    return evidence


def vcg_evidence(first_clock: Outcome) -> Evidence:
    """Return what VCG keeps of its first clock's evidence: the market, and who is impairing."""
    of_clock = first_clock.evidence
    assert of_clock is not None
    evidence = Evidence(impairing=of_clock["impairing"], proofs=[], cuts=of_clock["cuts"])
    if "options" in of_clock:
        evidence["options"] = of_clock["options"]
    if "start_channels" in of_clock:
        evidence["start_channels"] = of_clock["start_channels"]
    return evidence


def whole_run(run: Outcome) -> WholeRun:
    """Return all of a run, to be kept within another's evidence."""
    assert run.evidence is not None
    tables: AnyTables = run.rows
    rows = {table: with_every_column(table, tables[table]) for table in tables}
    return WholeRun(summary=run.summary, rows=rows, evidence=run.evidence)


def _check_entries(log: Sequence[Check]) -> list[CheckEntry]:
    """Date each check, and give a yes its moves: in UHF, only a station's last yes of each stage.

    Nobody leaves UHF, so that plan shows the earlier ones too. It saves two thirds of the file.
    """
    last_yes_in_uhf = {
        (check.stage, check.station): check
        for check in log
        if check.band is Band.UHF and check.moves
    }
    entries = []
    for check in log:
        entry = CheckEntry(after=check.after)
        if check.without_visitors:
            entry["without_visitors"] = True
        is_last_yes = last_yes_in_uhf.get((check.stage, check.station)) is check
        if check.moves and (is_last_yes or check.band is not Band.UHF):
            entry["moves"] = list(check.moves)
        entries.append(entry)
    return entries


def _listed_proofs(log: Sequence[Check], entries: Sequence[CheckEntry]) -> list[ProofEntry]:
    """List the proofs, and give each check the number of its own.

    One that serves a station again in the same stage is listed once.
    """
    proofs: list[ProofEntry] = []
    last_listed: dict[int, tuple[int, Proof]] = {}
    numbers: dict[int, int] = {}
    for check, entry in zip(log, entries, strict=True):
        if not check.proof:
            continue
        if last_listed.get(check.station) != (check.stage, check.proof):
            last_listed[check.station] = (check.stage, check.proof)
            numbers[check.station] = len(proofs)
            proofs.append(_proof_entry(check, check.proof))
        entry["proof"] = numbers[check.station]
    return proofs


def _proof_entry(check: Check, proof: Proof) -> ProofEntry:
    """Return a proof with its moment, and without its empty parts."""
    entry = ProofEntry(
        station=check.station,
        stage=check.stage,
        after=check.after,
        method=proof.method,
        stations=list(proof.stations),
    )
    if proof.weights:
        entry["weights"] = list(proof.weights)
    if proof.cliques:
        entry["cliques"] = [list(map(list, clique)) for clique in proof.cliques]
    if proof.namers:
        entry["namers"] = list(proof.namers)
    return entry


def _labelled(options: Mapping[int, Iterable[Band]]) -> dict[str, list[BandLabel]]:
    return {str(station): [option.label for option in own] for station, own in options.items()}


def _by_text(by_station: Mapping[int, T]) -> dict[str, T]:
    return {str(station): entry for station, entry in by_station.items()}
