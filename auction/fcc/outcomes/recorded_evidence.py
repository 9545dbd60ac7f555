"""What an audit needs beyond a run's tables. `docs/checking-a-run.md` describes each key."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from auction.engine.airwaves import Check
from auction.engine.state import State
from auction.fcc.stage_runner import StageRunner
from auction.market.market import Market
from auction.results.columns import columns_of
from auction.results.outcome import Outcome
from repacker import Band
from repacker.checker import Proof

Entry = dict[str, Any]  # as JSON would give it back: with lists for tuples, and text for keys


def evidence_of(state: State, runner: StageRunner) -> Entry:
    """Return the contents of `evidence.json` for a clock auction that has ended."""
    market = runner.market
    checks = _check_entries(state.airwaves.log)
    proofs = _listed_proofs(state.airwaves.log, checks)
    always = {
        "impairing": [impairment.stations for impairment in runner.impairments],
        "proofs": proofs,
        "checks": checks,
        "plans": [list(moves) for moves in state.airwaves.plan_changes],
        "cuts": [impairment.cuts for impairment in runner.impairments],
        "commitments": _labelled(runner.committed),
    }
    named_options = {
        station: licence.options for station, licence in market.licences.items() if licence.options
    }
    where_there_are_any = {
        "options": _labelled(named_options),
        "opening_offers": _by_text(market.opening_offers),
        "vhf_values": _vhf_values(market),
        "durations": state.durations,
        "start_channels": _by_text(market.start_channels),
    }
    return always | {key: entry for key, entry in where_there_are_any.items() if entry}


def vcg_evidence(first_clock: Outcome) -> Entry:
    """Return what VCG keeps of its first clock's evidence: the market, and who is impairing."""
    evidence = first_clock.evidence or {}
    keys = ("impairing", "cuts", "options", "start_channels")
    kept = {key: evidence[key] for key in keys if key in evidence}
    return kept | {"proofs": []}


def withholding_evidence(market: Market) -> Entry:
    """Return what a run with withholding adds: who withheld what."""
    return {"withheld": sorted(market.withheld), "owners": _by_text(market.owners)}


def whole_run(run: Outcome) -> Entry:
    """Return all of a run, to be kept within another's evidence."""
    tables = {}
    for table, rows in run.rows.items():
        columns = columns_of(table, rows)
        tables[table] = [{column: row.get(column) for column in columns} for row in rows]
    return {"summary": run.summary, "rows": tables, "evidence": run.evidence}


def _check_entries(log: Sequence[Check]) -> list[Entry]:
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
        entry: Entry = {"after": check.after}
        if check.without_visitors:
            entry["without_visitors"] = True
        is_last_yes = last_yes_in_uhf.get((check.stage, check.station)) is check
        if check.moves and (is_last_yes or check.band is not Band.UHF):
            entry["moves"] = list(check.moves)
        entries.append(entry)
    return entries


def _listed_proofs(log: Sequence[Check], entries: Sequence[Entry]) -> list[Entry]:
    """List the proofs, and give each check the number of its own.

    One that serves a station again in the same stage is listed once.
    """
    proofs: list[Entry] = []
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


def _proof_entry(check: Check, proof: Proof) -> Entry:
    """Return a proof with its moment, and without its empty parts."""
    entry = {
        "station": check.station,
        "stage": check.stage,
        "after": check.after,
        "method": proof.method,
    }
    parts = {
        "stations": list(proof.stations),
        "weights": list(proof.weights),
        "cliques": [list(map(list, clique)) for clique in proof.cliques],
        "namers": list(proof.namers),
    }
    return entry | {key: part for key, part in parts.items() if part}


def _vhf_values(market: Market) -> Entry:
    """Return each bidder's values in low and in high VHF, if the auction has those bands."""
    if not market.vhf:
        return {}
    return {
        str(station): [licence.values.get(band, 0) for band in (Band.LOW_VHF, Band.HIGH_VHF)]
        for station, licence in market.licences.items()
    }


def _labelled(options: Mapping[int, Iterable[Band]]) -> Entry:
    return {str(station): [option.label for option in own] for station, own in options.items()}


def _by_text(by_station: Mapping[int, object]) -> Entry:
    return {str(station): entry for station, entry in by_station.items()}
