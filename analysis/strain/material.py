"""From strain to stress."""

from dataclasses import dataclass

from analysis.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Material:
    """The ring's elastic constants; by default the paper's 42CrMo steel, free to contract.

    With `plane_strain` the ring is held across the gauge, which stiffens it by 1 / (1 − poisson²).
    """

    modulus_gpa: float = 210.0
    poisson: float = 0.3
    plane_strain: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.modulus_gpa <= 1000:
            raise InputError(
                f"Young's modulus must be from 1 to 1000 GPa, not {self.modulus_gpa:g}. "
                "Steel has 210."
            )
        if not 0 <= self.poisson <= 0.5:
            raise InputError(
                f"Poisson's ratio must be from 0 to 0.5, not {self.poisson:g}. Steel has 0.3."
            )

    @property
    def mpa_per_microstrain(self) -> float:
        return self.modulus_gpa / 1000 / (1 - self.poisson**2 if self.plane_strain else 1)
