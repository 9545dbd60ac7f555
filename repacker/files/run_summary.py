"""What the summary of an auction's run says about the plan that is beside it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repacker import arguments
from repacker.errors import InputError
from repacker.files.reading.source import File


@dataclass(frozen=True)
class RunSummary:
    path: Path
    content: dict[str, Any]

    @classmethod
    def beside(cls, plan: File) -> "RunSummary | None":
        """The summary, if the plan is the `stations.csv` of a run folder."""
        path = plan.path.with_name("summary.json") if plan.name == "stations.csv" else None
        if path is None or not path.is_file():
            return None
        try:
            content = json.loads(path.read_bytes())
        except (OSError, ValueError, RecursionError):
            content = {}
        return cls(path, content if isinstance(content, dict) else {})

    @property
    def max_channel(self) -> int:
        try:
            return arguments.whole(self.content.get("max_channel"), "max_channel")
        except InputError:
            cause = "gives no max channel; name one with --max-channel"
            raise InputError(cause, self.path) from None

    @property
    def layout(self) -> object:
        return self.content.get("layout")

    @property
    def hashes(self) -> dict[str, Any]:
        hashes = self.content.get("input_hashes")
        return hashes if isinstance(hashes, dict) else {}

    @property
    def had_own_table(self) -> bool:
        settings = self.content.get("settings")
        return isinstance(settings, dict) and bool(settings.get("stations"))
