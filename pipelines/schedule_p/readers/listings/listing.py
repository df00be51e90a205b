"""The map of a listing: which column is what. Columns are named by their headers, so the next valuation's file fits."""

from typing import Literal

from pydantic import Field

from schedule_p.settings.section import Section

DOUBT = "?"
AMOUNTS = ("paid", "case_reserves", "reported", "recoveries", "alae")
Amount = Literal["paid", "case_reserves", "reported", "recoveries", "alae"]
Movement = Literal["paid", "case_reserves", "reported", "recoveries", "alae", "ignore"]


class Listing(Section):
    """A blank header is a column that the listing does not have."""

    evidence: list[str] = Field(default=[], description="Why the file was read this way")
    sheets: list[str] = Field(default=[], description="The sheets to read. With none, all that have these columns")
    form: Literal["snapshots", "transactions", "?"] = Field(
        default="snapshots",
        description="snapshots: a row for each claim and valuation; or transactions: a row whenever a claim moves",
    )
    claim: list[str] = Field(description="The columns that together tell one claim from another")
    date: str = Field(
        description="The valuation or transaction date. If blank, each sheet's name or title gives its valuation"
    )
    loss_date: str = Field(description="The date of loss, or the accident year")
    report_date: str = Field(default="", description="The date on which the claim was reported")
    dates: Literal["month first", "day first", "?"] = Field(
        default="month first", description="How 03/04/2024 is read: month first, or day first"
    )
    year_starts_in: int = Field(default=1, ge=1, le=12, description="The month in which each accident year starts")
    paid: list[str] = Field(default=[], description="Payments. Here and below, several columns are added up")
    case_reserves: list[str] = Field(default=[], description="Case reserves")
    reported: list[str] = Field(default=[], description="Paid plus case reserves; beside both, only a check on them")
    recoveries: list[str] = Field(default=[], description="Salvage and subrogation received, with either sign")
    alae: list[str] = Field(default=[], description="Paid ALAE that is in none of the above, to be reviewed apart")
    changes: list[Amount] = Field(
        default=[], description="Which of those five hold the change since the claim's last row, not the total to date"
    )
    net_of_recoveries: list[Literal["paid", "reported"]] = Field(
        default=[], description="Which of paid and reported have had recoveries taken off already"
    )
    amount: str = Field(default="", description="One column of amounts, in place of the five")
    type: str = Field(default="", description="The column that says what each row's amount is")
    types: dict[str, Movement] = Field(default={}, description="Each type as one of the five, or as ignore")
    duplicates: Literal["count once", "keep"] = Field(
        default="count once", description="Transactions that are the same in every column: count once, or keep"
    )
    status: str = Field(default="", description="Open or closed. Without it, a claim with a case reserve is open")
    segment: str = Field(default="", description="The column whose values are reviewed apart")
    birth_date: str = Field(default="", description="The claimant's date of birth, which is used only for an age")
    sex: str = Field(default="", description="The claimant's sex")
    annual_payment: str = Field(default="", description="The yearly cost of a claim that is paid for life")
    risk_in_force: str = Field(default="", description="A delinquent mortgage's insured amount")

    @property
    def numbers(self) -> list[str]:
        """The headers of the columns that hold amounts."""
        named = [header for role in AMOUNTS for header in getattr(self, role)]
        return list(dict.fromkeys(filter(None, [*named, self.amount, self.annual_payment, self.risk_in_force])))

    @property
    def headers(self) -> list[str]:
        """Of every column that is used."""
        dates = self.date, self.loss_date, self.report_date, self.birth_date
        texts = *self.claim, *dates, self.type, self.status, self.segment, self.sex
        return list(dict.fromkeys(filter(None, [*texts, *self.numbers])))
