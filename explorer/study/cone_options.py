"""The settings for building, reducing and testing a cone."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True)
class ConeOptions:
    gamma: Annotated[float, Meta(gt=0, lt=1)] = 0.11
