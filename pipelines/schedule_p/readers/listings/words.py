"""What the headers and codes of a listing mean."""

import re

from schedule_p.readers.triangles.hints import Hints
from schedule_p.settings.columns import IGNORE

_NUMBER = "(no|nbr|nr|num|number|id|ref|reference|key|code|identifier)"
_DATE = "(date|dt|year|period)"
# Words for an amount that is not the claim's own, or not its amount now.
_OF_REINSURERS = r"ceded|(?<!of )reins(urance|urers?)?"
_OF_ANOTHER_TIME = "prior|previous|initial|original|opening|beginning|ytd|year itd"


def _date_of(events: str, *also: str) -> str:
    return "|".join([rf"(claim )?({events}) ?{_DATE}", rf"(date|dt) ?(of )?({events})", *also])


# The first that fits is taken.
_HEADERS = {
    "claim_id": rf"(claim|clm|claim file|file|loan|case) ?{_NUMBER}|claim",
    "occurrence_id": rf"(occurrence|event|incident) ?{_NUMBER}",
    "claim_part": rf"(claimant|feature|sub ?claim|exposure) ?({_NUMBER}|seq)|(claim )?(suffix|feature)",
    "birth_date": r".*\b(birth|birth ?date|birthday|dob|d o b|born)\b.*",
    "loss_date": _date_of("loss|accident|acc|injury|occurrence|incident|event|delinquency|default", "do[lia]"),
    "report_date": _date_of("report|reported|reporting|rpt|notice|notified|notification|received|open|opened"),
    "valuation_date": _date_of(
        "valuation|val|evaluation|eval|valued|snapshot|as ?of|as ?at|extract",
        r"(valued |evaluated )?as ?(of|at)|e?valuation|valued|(month|quarter|year|period) end(ing)?( date)?",
    ),
    "transaction_date": _date_of("transaction|trans|tran|txn|trx|payment|paid|posting|posted|booking|check|entry"),
    "date": "date",
    "transaction_type": r"((transaction|trans|tran|txn|trx|entry|movement) ?)(type|kind|code)|type|kind|transaction",
    "status": r"(claim |loan |current )?status( code)?|open closed",
    "segment": r"segment|line|lob|line of business|coverage( type| code)?",
    "sex": r"(claimant )?(sex|gender)",
    "annual_payment": r"(annual|yearly) (payments?|benefits?|cost|medical)",
    "risk_in_force": r"risk in force|rif",
    IGNORE: (
        rf".*\b({_NUMBER}|date|dt|count|flag|type|by|to(?! date)|ibnr|ultimate|name|lag|days|average|avg"
        rf"|{_OF_REINSURERS}|{_OF_ANOTHER_TIME})\b.*"
    ),
    "recoveries": r"(?!.*\b(net|gross|reserves?|outstanding|reinsurance)\b).*\b(recover|subro|salvage).*",
    "reported": r".*\b(incurred|reported)\b.*",
    "case_reserves": r"(?!.*\b(recover|subro|salvage)).*\b(reserves?|outstanding|os|o s|case)\b.*",
    "paid": r".*\b(paid|payments?)\b.*",
    "amount": r"((transaction|trans|tran|txn|trx) )?(amount|amt|value)",
}
_PERSONAL = re.compile(
    r"\b(claimant|injured|employee|patient|borrower|plaintiff|payee|worker|birth\w*|dob|d o b|born|ssn|surname)\b"
    r"|\b(first|last|full|given|family) ?name\b|^name$"
)
# A header that can only be over people's names.
PERSON = re.compile(
    r"(name of )?(claimant|employee|injured( worker| party| employee)?|patient|plaintiff|borrower|payee)( name)?"
    r"|(claimant |employee )?((first|last|full) ?name|surname)"
)
_AS_SET = {"accident_year": "loss_date", "incurred": "reported", "line": "segment"}
CHANGE = re.compile(r"\b(changes?|chg|movements?|incremental|delta|in period|this period|mtd|qtd)\b")
BALANCE = re.compile(r"\b(to date|itd|cumulative|cum|balance|after|ending)\b")
EXPENSE = re.compile(r"\b(alae|lae|expenses?|exp|legal|dcc|defense)\b")
PART = re.compile(
    rf"{EXPENSE.pattern}|\b(loss(es)?|indemnity|ind|medical|med|other|rehab|bi|pd|ttd|tpd|ppd|disability|wages?)\b"
)
_OF_ANY_AMOUNT = re.compile(
    r"\b(paid|payments?|incurred|reported|case|reserves?|outstanding|os|recover\w+|net|gross|claims?|amount|amt|usd"
    r"|to date|itd|cum|cumulative|current|balance)\b"
)
# PD is paid beside these words, and may otherwise be property damage.
_BY_PD = "ind|indemnity|med|medical|exp|expense|alae|loss|tot|total|net"
_SHORT = {
    rf"({_BY_PD}) pd(?= amt$|$)": r"\1 paid",
    rf"^pd ({_BY_PD})(?= amt$|$)": r"paid \1",
    "rsv|resv": "reserve",
    "incd|incur": "incurred",
    "tot": "total",
}
_TYPES = {
    "ignore": r"^(re ?)?(open|opened|close|closed|report|reported|status)( claim)?$",
    "recoveries": r"^(?!.*reserve).*(recover|subro|salvage)",
    "case_reserves": r"^(?!.*(recover|subro|salvage)).*(reserve|\b(res|case|o ?s)\b|outstanding)",
    # A kind of benefit is a payment only if no other word says what it is, as in "Medical incurred".
    "paid": rf"^(?!.*reserve).*(pay|paid|\bpmt\b|check)|^(({PART.pattern}) )*(indemnity|medical|expenses?)$",
}
OPEN = r"(?i)^(o|r|ro|op|open(ed)?|re-? ?open(ed)?|pending|active|delinquent)$"
CLOSED = r"(?i)^(c|cl|f|(re-? ?)?closed?\b.*|cwp|cwop|cnp|final(ed)?|settled|denied|cured?|claim|paid)$"


def plain(header: str) -> str:
    """Lower-case words, so that ClaimNo, claim_no and Claim # are alike, and so are IND_PD and Ind Paid."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " no ").lower()
    text = " ".join(re.findall(r"[a-z0-9]+", spaced))
    for short, whole in _SHORT.items():
        text = re.sub(rf"\b(?:{short})\b", whole, text)
    return text


def names_only_an_amount(header: str) -> bool:
    return not _OF_ANY_AMOUNT.sub("", plain(header)).strip()


def is_personal(header: str) -> bool:
    return bool(_PERSONAL.search(plain(header)))


def type_of(value: str) -> str | None:
    """Which amount a transaction of this type moves."""
    text = plain(value)
    if re.search(rf"\b({_OF_REINSURERS})\b", text):
        return None
    return next((role for role, form in _TYPES.items() if re.search(form, text)), None)


def meaning_of(header: str, hints: Hints) -> str | None:
    """What the user says the header is, or else what its words say."""
    if said := hints.meaning_of(header):
        meaning = said.rpartition(" ")[2]
        return _AS_SET.get(meaning, meaning)
    words = plain(header).replace("to date", "itd")
    return next((meaning for meaning, pattern in _HEADERS.items() if re.fullmatch(pattern, words)), None)
