"""The credit multiplier: how a new deposit grows as each bank lends on what it need not keep."""

from dataclasses import dataclass

from ebbtide.core.problems import refusal


@dataclass(frozen=True)
class Expansion:
    deposit: float
    reserve_ratio: float

    def __post_init__(self) -> None:
        if not 0 < self.reserve_ratio <= 100 or self.deposit < 0:
            raise refusal("The reserve ratio must be above 0 and at most 100, and the deposit cannot be negative.")

    @property
    def multiplier(self) -> float:
        return 100 / self.reserve_ratio

    def _split(self, deposits: float) -> tuple[float, float, float]:
        return deposits, deposits * (1 - self.reserve_ratio / 100), deposits * self.reserve_ratio / 100

    def in_round(self, number: int) -> tuple[float, float, float]:
        """Deposits, loans and reserves. The first round is number 1."""
        return self._split(self.deposit * (1 - self.reserve_ratio / 100) ** (number - 1))

    @property
    def in_all(self) -> tuple[float, float, float]:
        return self._split(self.deposit * self.multiplier)
