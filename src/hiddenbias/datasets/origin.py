"""The record of where a study's data came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """Where data came from. `stand_in` says what they are, if they are not the real thing."""

    name: str
    sha256: str | None = None
    credit: str | None = None
    stand_in: str | None = None
