"""A map of a file: where each block of figures is, and what it holds. Guessing makes one, and reading follows it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from schedule_p.readers.listings.listing import Listing
from schedule_p.readers.triangles.pages.page import Area, Axis
from schedule_p.settings.columns import IGNORE
from schedule_p.settings.review_columns import AMOUNTS
from schedule_p.settings.section import Section

UNSETTLED = "?"
LOSSES = ("paid", "reported", "incurred", "incurred_with_ibnr")


def _measure(written: str) -> str:
    if written not in (*AMOUNTS, IGNORE, UNSETTLED):
        raise ValueError(f"should be one of {', '.join((*AMOUNTS, IGNORE))}, not {written!r}")
    return written


_Cells = Annotated[str, AfterValidator(lambda text: str(Area.of(text)))]
_Axis = Annotated[str, AfterValidator(lambda text: text and str(Axis.of(text)))]
AgeUnit = Literal["months", "quarters", "half_years", "years", "dates", "period_starts", "latest", "none", "?"]


class Layout(Section):
    """Which cells hold amounts, and how each one finds its origin, age and segment."""

    sheet: str = ""
    cells: _Cells = Field(description="the amounts, without their labels")
    origins: _Axis = Field(default="", description="the column or row that gives each amount its origin period")
    first_origin: int = Field(
        default=1, ge=0, le=2200, description="with no origins, the first year; the others follow it"
    )
    origin_kind: Literal["accident", "policy", "underwriting", "treaty", "report", "fiscal"] = "accident"
    origin_months: Literal[1, 3, 6, 12] = Field(default=12, description="the length of an origin period")
    numbered_origins: bool = Field(default=False, description="the origins are 1, 2, 3, and not dates")
    numbered_periods: Literal[0, 3, 6] = Field(
        default=0, description="2024-02 is the year's second period of so many months"
    )
    shift_months: int = Field(
        default=0, ge=-12, le=12, description="a year starts so many months after January of its label"
    )
    ages: _Axis = Field(
        default="", description="the column or row of ages or valuation dates; with none, 1, 2, 3 across"
    )
    age_unit: AgeUnit = Field(
        default="months",
        description="months, quarters, half_years or years; dates, or period_starts if a date names the period that it "
        "starts; latest for amounts at the last valuation; none for premium",
    )
    first_age: Literal[0, 1] = Field(default=1, description="0 if the first valuation is numbered 0")
    step_months: Literal[1, 3, 6, 12] = Field(
        default=12, description="the period that a period start, or 0 months, stands for"
    )
    segments: tuple[_Axis, ...] = Field(
        default=(), strict=False, description="the columns that name each amount's segment"
    )
    lines: tuple[_Axis, ...] = Field(default=(), strict=False, description="the columns that name its line of business")
    names: _Axis = Field(default="", description="the column that names each amount's measure")
    named: str = Field(default="", description="only amounts with this in `names` are the block's")
    fill_down: bool = Field(
        default=False, description="a blank origin or segment repeats the one above, as in a pivot table"
    )
    printed_total: bool = Field(
        default=False, description="the latest amounts must add up to the total printed under them"
    )

    @property
    def area(self) -> Area:
        return Area.of(self.cells)


class Landmarks(Section):
    """What stood around a block when its map was written. By these it is found in a file that has grown.

    `cells` are where it lay then, so that an edit to the block's own cells carries over. Its header is in `row`: the
    first fitting line under the titles in `under`, after `skip` others. `headings` are that line's texts by column, and
    `label` is the text before a block of one row. `size` is how many rows and columns the table's labels ran on for.
    """

    cells: _Cells
    under: list[str] = Field(default_factory=list)
    skip: int = Field(default=0, ge=0)
    row: int = Field(ge=-1)
    headings: dict[Annotated[str, Field(pattern="^[A-Z]{1,3}$")], str] = Field(default_factory=dict)
    label: str = ""
    size: list[int] = Field(min_length=2, max_length=2)


class Block(Layout):
    """A triangle, or a column of a long table. A key whose value is "?" is a doubt for the user to settle."""

    title: str = Field(default="", description="its name in the review")
    measure: Annotated[str, AfterValidator(_measure)] = Field(description=f"{', '.join(AMOUNTS)} or {IGNORE}")
    basis: Literal["cumulative", "incremental", "?"] = Field(
        default="cumulative", description="cumulative or incremental"
    )
    segment: str = Field(default="", description="the segment that it belongs to")
    line: str = Field(default="", description="its Schedule P line")
    percent: bool = Field(default=False, description="loss ratios are written as 65 or 65%, and not as 0.65")
    reason: str = Field(default="", description="why it is ignored")
    warn: bool = Field(default=False, description="ignoring it is a warning at the top of the review")
    landmarks: Landmarks | None = Field(
        default=None, description="finds the block in a later file; without it, cells are fixed"
    )
    evidence: tuple[str, ...] = Field(default=(), strict=False)
    doubts: tuple[str, ...] = Field(default=(), strict=False)

    @property
    def is_read(self) -> bool:
        return self.measure != IGNORE

    @property
    def of_premium(self) -> bool:
        return self.measure.endswith("_loss_ratio")

    @property
    def amount(self) -> str:
        """The measure, or for a loss ratio the one that it stands for."""
        return self.measure.removesuffix("_loss_ratio")

    @property
    def unsettled(self) -> list[str]:
        return [key for key in ("measure", "basis", "age_unit") if getattr(self, key) == UNSETTLED]


class Map(Section):
    """The blocks, and how their segments stand to one another; or else the columns of a `listing` of claims."""

    add_up: bool = Field(default=True, description="the segments are separate parts of one book, so they have a total")
    why_not: str = Field(default="", description="why they are not added up")
    total: str = Field(default="", description="the segment that is the total of the others")
    subtotals: list[str] = Field(default_factory=list, description="segments that repeat others, and are not read")
    leave_out: dict[str, str] = Field(default_factory=dict, description="segments not to review, with the reason")
    skip_sheets: dict[str, str] = Field(default_factory=dict, description="sheets not to read, with the reason")
    notes: list[str] = Field(default_factory=list, description="printed at the foot of the review")
    warnings: list[str] = Field(default_factory=list, description="printed at the top of the review")
    block: list[Block] = Field(default_factory=list)
    listing: Listing | None = None
