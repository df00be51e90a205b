"""What a triangle can hold. The settings read this, so it imports nothing heavy."""

from enum import StrEnum


class Measure(StrEnum):
    """`reported` is paid plus case reserves. `incurred` is the carried estimate, with bulk and IBNR."""

    PAID = "paid"
    REPORTED = "reported"
    INCURRED = "incurred"
    ALAE = "alae"

    @property
    def label(self) -> str:
        """As a sentence names it."""
        return {Measure.INCURRED: "carried", Measure.ALAE: "paid ALAE"}.get(self, self.value)

    @property
    def heading(self) -> str:
        return self.label[0].upper() + self.label[1:]


# The losses that claim files record. They hold no estimate of IBNR, and they have tails.
RECORDED = (Measure.PAID, Measure.REPORTED)
# The three triangles of Schedule P.
LOSSES = (*RECORDED, Measure.INCURRED)
# The triangles whose link ratios and tail a user can select.
SELECTABLE = (*RECORDED, Measure.ALAE)
