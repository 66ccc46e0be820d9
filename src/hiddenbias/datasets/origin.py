"""The record of where a study's data came from."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    """Where data came from. `stand_in` says what they are, if they are not the real thing."""

    name: str
    sha256: str | None = None
    credit: str | None = None
    stand_in: str | None = None

    def save(self, path: Path) -> None:
        """Store the record for later stages."""
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Origin":
        """The record that `save` stored."""
        return cls(**json.loads(path.read_text(encoding="utf-8")))
