"""Bearing geometry and the fault orders that follow from it."""

import math
from dataclasses import astuple, dataclass

from analysis.checks import positive
from analysis.errors import InputError

__all__ = ["Bearing", "Geometry", "Orders"]

FAULT_NAMES = {
    "outer": "outer race",
    "inner": "inner race",
    "element": "rolling element",
    "cage": "cage",
}


@dataclass(frozen=True)
class Orders:
    """Events per revolution of the rotating ring. An element fault shows at twice `bsf`."""

    bpfo: float
    bpfi: float
    bsf: float
    ftf: float

    def __post_init__(self) -> None:
        for name, order in zip(("BPFO", "BPFI", "BSF", "FTF"), astuple(self), strict=True):
            positive(order, name)
        if self.bpfo >= self.bpfi or self.ftf >= 1:
            raise InputError(
                "No bearing has these orders: BPFO lies below BPFI, and FTF below 1. "
                "Give BPFO,BPFI,BSF,FTF in events per revolution, not in Hz."
            )

    def by_fault(self) -> dict[str, float]:
        """The order at which each fault of `FAULT_NAMES` repeats."""
        return {"outer": self.bpfo, "inner": self.bpfi, "element": 2 * self.bsf, "cage": self.ftf}


@dataclass(frozen=True)
class Geometry:
    """One row of rolling elements."""

    pitch_diameter_mm: float
    element_diameter_mm: float
    elements: int
    contact_angle_deg: float = 0.0
    outer_ring_turns: bool = False

    def __post_init__(self) -> None:
        pitch = positive(self.pitch_diameter_mm, "The pitch diameter")
        element = positive(self.element_diameter_mm, "The element diameter")
        if element >= pitch:
            raise InputError(
                f"The element diameter ({element:g} mm) must be smaller than the pitch diameter "
                f"({pitch:g} mm). Are the two swapped?"
            )
        if not self.elements >= 3 or self.elements % 1:
            raise InputError(
                f"The number of elements must be a whole number from 3 up, not {self.elements}."
            )
        room = math.pi / math.asin(element / pitch)
        # Published diameters are often rounded or inferred: `pitch-1m` overfills its ring by 3 %.
        if self.elements > 1.1 * room:
            raise InputError(
                f"{self.elements} elements of {element:g} mm do not fit on a pitch diameter of "
                f"{pitch:g} mm; about {math.floor(room)} do. Count one row only."
            )
        if not 0 <= self.contact_angle_deg < 90:
            raise InputError(
                f"The contact angle must be from 0 to below 90 degrees, "
                f"not {self.contact_angle_deg:g}."
            )

    @property
    def orders(self) -> Orders:
        """The fault orders under pure rolling."""
        ratio = self.element_diameter_mm / self.pitch_diameter_mm
        k = ratio * math.cos(math.radians(self.contact_angle_deg))
        return Orders(
            bpfo=self.elements * (1 - k) / 2,
            bpfi=self.elements * (1 + k) / 2,
            bsf=(1 - k * k) / (2 * ratio),
            ftf=(1 + k) / 2 if self.outer_ring_turns else (1 - k) / 2,
        )

    @property
    def spall_mm_per_rev(self) -> float:
        """Spall length per ring revolution between entry and a mid-spall impact: π(D² − d²)/D."""
        pitch, element = self.pitch_diameter_mm, self.element_diameter_mm
        return math.pi * (pitch**2 - element**2) / pitch


@dataclass(frozen=True)
class Bearing:
    """A named bearing. Naming a fault needs only `orders`; a size in mm needs `geometry`."""

    name: str
    orders: Orders
    geometry: Geometry | None = None
    note: str = ""

    @classmethod
    def from_geometry(cls, name: str, geometry: Geometry, note: str = "") -> "Bearing":
        """A bearing whose orders follow from its geometry."""
        return cls(name, geometry.orders, geometry, note)
