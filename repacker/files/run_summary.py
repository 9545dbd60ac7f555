"""Reads what the summary of an auction's run says about the plan that is beside it."""

import json
from dataclasses import dataclass
from pathlib import Path

from repacker.files.reading.source import File
from repacker.support import arguments
from repacker.support.errors import InputError

RUN_PLAN_FILE = "stations.csv"  # the table of a run folder that holds its final channels


@dataclass(frozen=True)
class RunSummary:
    """This is the `summary.json` of a run folder, of which any part may be missing or damaged.

    Attributes:
        path: The file.
        content: What it holds, which is nothing if it cannot be read as a JSON object.
    """

    path: Path
    content: dict[str, object]

    @classmethod
    def beside(cls, plan: File) -> "RunSummary | None":
        """Return the summary, if the plan is the `stations.csv` of a run folder."""
        if plan.name != RUN_PLAN_FILE:
            return None
        path = plan.path.with_name("summary.json")
        if not path.is_file():
            return None
        try:
            content = json.loads(path.read_bytes())
        except (OSError, ValueError, RecursionError):
            content = {}
        return cls(path, content if isinstance(content, dict) else {})

    @property
    def max_channel(self) -> int:
        """The highest channel that the run left to TV. Raises `InputError` if it does not say."""
        try:
            return arguments.whole(self.content.get("max_channel"), "max_channel")
        except InputError:
            cause = "gives no max channel; name one with --max-channel"
            raise InputError(cause, self.path) from None

    @property
    def layout(self) -> object:
        """The layout in which the run read the constraints, or None if it does not say."""
        return self.content.get("layout")

    @property
    def hashes(self) -> dict[str, object]:
        """The hashes of the run's input files, by role."""
        hashes = self.content.get("input_hashes")
        return hashes if isinstance(hashes, dict) else {}

    @property
    def named_a_station_table(self) -> bool:
        """Whether the run was given a station table in place of its data's."""
        return bool(self.setting("stations"))

    def setting(self, name: str) -> object:
        """Return one of the run's settings, or None if the summary does not have it."""
        settings = self.content.get("settings")
        return settings.get(name) if isinstance(settings, dict) else None
