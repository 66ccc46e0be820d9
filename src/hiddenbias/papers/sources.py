"""What the module of a printed table may draw on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from hiddenbias.simulation.draws import Draws


@dataclass(frozen=True)
class Printed:
    """A printed number, and the range of values that round to it.

    `decimals` is for tables that drop trailing zeros, where "1" stands for "1.000".
    """

    text: str
    decimals: int | None = None

    @property
    def value(self) -> float:
        """The number as printed."""
        return float(self.text)

    @property
    def half_unit(self) -> float:
        """Half a unit of the last printed digit."""
        return 0.5 * 10.0**-self.places

    @property
    def places(self) -> int:
        """The number of decimal places that the printed number stands for."""
        return max(-int(Decimal(self.text).as_tuple().exponent), self.decimals or 0)

    @property
    def low(self) -> float:
        """The smallest value that prints like this."""
        return self.value - self.half_unit

    @property
    def high(self) -> float:
        """The largest value that prints like this."""
        return self.value + self.half_unit


@dataclass(frozen=True)
class Sources:
    """The simulated replicates and the declared printed inputs of one table.

    `inputs` holds only the printed cells that the paper's manifest declares as this table's inputs.
    """

    draws: Draws = field(default_factory=dict)
    inputs: Mapping[tuple[str, str, str], Printed] = field(default_factory=dict)

    def printed(self, table: str, row: str, column: str) -> Printed:
        """A declared printed input."""
        return self.inputs[table, row, column]
