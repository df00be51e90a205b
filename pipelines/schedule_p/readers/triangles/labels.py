"""What the words of a header, title or sheet name suggest. `meanings.py` tests each suggestion against the numbers."""

import re
from functools import lru_cache

from schedule_p.readers.labels.labels import words

# Matched against a header without its spaces and punctuation. Where two columns give the age, the first here is used.
_ORIGINS = "acc(ident)?|loss|origin|occurrence|report|policy|pol|underwriting|uw|treaty|contract|fiscal|fund|injury"
_KEYS = {
    "accident_year": f"({_ORIGINS})(years?|yrs?|periods?|quarter|qtr|halfyear|month|date)(start(ing)?|end(ing|ed)?)?"
    "|ay|py|uy|uwy|aq|origin|year|yr|years|periodstart|yearof(account|origin|loss|occurrence)|yoa|cohort",
    "age": "(dev(elopment)?|eval(uation)?)?(age|lag|maturity|months?|period|quarters?)(in)?(months?|mos?|"
    "years?|quarters?)?"
    "(ofdevelopment)?|dev(elopment)?|delay|dy",
    "year_end": "(dev(elopment)?|eval(uation)?|val(uation)?|cal(endar)?|asof|payment|transaction)"
    "(year|yr|date|halfyear|quarter|qtr|period|month)|valuation|evaluation|asof|asat|yearend|cy|cal(endar)?",
    "measure": "measure|metric|type|(data|loss|triangle)type|triangle|variable|item|basis",
    "amount": "(cum(ulative)?|incr(emental)?|total|net|gross)?(amounts?|values?|loss(es)?|claims?(amounts?)?)"
    "|cumulative|incremental",
    "line": "line|lob|lineofbusiness",
    "segment": "(reserv(e|ing)|business)?(segment|class)(name|ofbusiness)?|coverage|product|book|portfolio|state|region"
    "|company(code)?|grcode",
}
_LOSS = {"loss", "losses", "indemnity"}
_EXPENSE = {"alae", "dcc", "dcce", "lae", "expense", "expenses"}
_NOT_AMOUNTS = re.compile(
    r"\b(counts?|cnt|number|num|no of|nb|claimants|ratios?|rates?|factors?|ldfs?|cdfs?|ata|age to \w+|link|"
    r"severit(y|ies)|frequenc(y|ies)|averages?|avg|per (claim|policy|exposure)|percent|percentages?|pct|ultimates?|ult|"
    r"project(ed|ions?)|completed|forecasts?|future|fitted|residuals?|expected|adjusted|trended|on ?level|discounted|"
    r"ceded|written|unearned|dir|ulae|salvage|subrogation|recoveries|exposures?|payroll|policies|latest|diagonal|tail|"
    r"(paid|reported|incurred|net) to (paid|reported|incurred|premium|gross))\b"
)
_QUALIFIERS = re.compile(
    r"\b(not?|net|gross|excluding|excl?|including|includes|incl?|with|without)( of)? "
    r"(ceded|salvage|subrogation|recoveries|ulae|bulk|ibnr)( (and )?(subrogation|ibnr|reinsurance))?\b"
)
_MEASURES = {
    "premium": r"premiums?|prem|n?ep|gep",
    "paid": r"paid|payments?",
    "reported": r"reported|rptd|case incurred|incurred case",
    "incurred": r"incurred|incur",
    "bulk_ibnr": r"bulk|ibnr",
    "case_reserves": r"case|outstanding|os|oslr",
}
_WITH_IBNR = re.compile(r"\b(?<!not )(including|includes|incl?|with|gross of) (bulk|ibnr)\b")
_WITHOUT_IBNR = re.compile(r"\b(not? including|no|net of|excluding|excl?|without) (bulk|ibnr)\b")
_COUNTS = re.compile(r"\b(counts?|cnt|numbers?|num|no of|nb)\b")
# A comment's mark, a spreadsheet's error, "Exhibit #3" and "Policy number" do not speak of counts.
_NUMBERS_NOTHING = re.compile(
    r"(?i)^#+(?!\s*(of|claims?|paid|reported|rptd|notified|closed|settled|open|pending|cwo?p)\b(?!.*loss)|\s*$)"
    r"|(#|\bnumber\b)(?=:?\s*\d)|\b(policy|account|contract|treaty|exhibit|page|file|company) ?(#|number\b)(?! of)"
)
_INCREMENTAL = r"incr(ements?|emental)?|non ?cumulative"
_UNNAMING = re.compile(
    rf"(?i)\(.*?\)|(?<![^\W_])({'|'.join([*_MEASURES.values(), _INCREMENTAL, *_LOSS, *_EXPENSE])}|cum(ulative)?|"
    r"earned|and|claims?|counts?|closed|reserves|triangles?|development|data|sheet ?\d+|csv|tsv|xlsx)(?![^\W_])"
)


@lru_cache(maxsize=4096)
def key_of(header: str) -> str | None:
    compact = words(header).replace(" ", "")
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, compact)), None)


def _words(label: str) -> str:
    """CumPaidLoss as three words."""
    label = _NUMBERS_NOTHING.sub(" ", label)
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).replace("%", " percent ").replace("#", " number "))


def _spaced(label: str) -> str:
    text = _QUALIFIERS.sub(" ", _words(label))
    text = re.sub(r"\bl (?=(and )?(a?lae|dcce?)\b)", "loss ", text)
    return re.sub(r"\b(long|short) tail\b", " ", text)


def names_other_figures(label: str) -> bool:
    """Counts, ratios and the like, which often lie beside the triangles."""
    text = _spaced(label)
    return bool(_NOT_AMOUNTS.search(text)) or (_is_expense(text) and measure_of(label) is None)


def _is_expense(text: str) -> bool:
    """Loss with its expense is loss."""
    found = set(re.sub(r"\bloss adj(ustment)?\b", "", text).split())
    return bool(found & _EXPENSE) and not found & (_LOSS | {"incl", "including", "excl", "excluding"})


@lru_cache(maxsize=4096)
def measure_of(label: str) -> str | None:
    """The one amount that a label names, if any."""
    measure = _plain_measure(label)
    if includes_ibnr(label):
        return "incurred" if measure in ("reported", "incurred") else None
    return "reported" if measure == "incurred" and _WITHOUT_IBNR.search(_words(label)) else measure


def includes_ibnr(label: str) -> bool:
    return bool(_WITH_IBNR.search(_words(label)))


def says_counts(label: str) -> bool:
    """It names counts, and no money beside them."""
    text = _words(label)
    return bool(_COUNTS.search(text)) and not {*_LOSS, "and", "amounts"} & set(text.split())


def says_money(label: str) -> bool:
    """As against "Reported" or "Reported claims", which may as well be counts."""
    money = {*_LOSS, *_EXPENSE, "amount", "amounts", "dollars", "000", "000s", "case", "premium", "premiums", "cost"}
    return bool(money & set(_words(label).split())) or bool(re.search(r"[$\u00a3\u20ac]", label))


def says_claims(label: str) -> bool:
    return bool(re.search(r"\bclaims?\b(?! made)", _words(label)))


def count_of(label: str) -> str | None:
    """The kind of count, if the label is one."""
    text = _COUNTS.sub(" ", _words(label))
    if (
        _NOT_AMOUNTS.search(text)
        or _is_expense(text)
        or re.search(r"\b(without|un ?paid|no pay\w*|cwop|cnp|reopened)\b", text)
    ):
        return None
    kinds = {
        "closed_with_payment_count": r"paid|with pay\w*|cwp",
        "closed_count": r"closed|settled|finali[sz]ed",
        "open_count": r"open|outstanding|pending",
        "reported_count": r"reported|rptd|notified|incurred",
    }
    return next((kind for kind, pattern in kinds.items() if re.search(rf"\b({pattern})\b", text)), None)


def loss_ratio_of(label: str) -> str | None:
    """The measure in "Reported loss ratios"."""
    rest, found = re.subn(r"\b(loss|claims?) ratios?\b|\bpercent of (earned )?premiums?\b", "loss", _words(label))
    return measure if found and (measure := measure_of(rest)) in ("paid", "reported", "incurred") else None


def beside_age(header: str) -> tuple[str, str]:
    """The measure and the age in "Paid_12". Any other header is all age, if it is one."""
    match = re.fullmatch(r"(\D+?)[ _.@]*(\d{1,3})", header)
    return (match[1], match[2]) if match and measure_of(match[1]) else ("", header)


def origin_kind(header: str) -> str:
    kinds = {
        "policy": "policy|pol|py",
        "underwriting": "underwriting|uw|uwy?|uy|yoa|account",
        "treaty": "treaty|contract",
    }
    kinds |= {"report": "report", "fiscal": "fiscal|fund|fy"}
    return next((kind for kind, pattern in kinds.items() if re.search(rf"\b({pattern})\b", _words(header))), "accident")


def _plain_measure(label: str) -> str | None:
    text = _spaced(label)
    if _NOT_AMOUNTS.search(text):
        return None
    found = set()
    for measure, pattern in _MEASURES.items():
        rest, count = re.subn(rf"\b({pattern})\b", " ", text)
        if count:
            found.add(measure)
            text = rest
    if _is_expense(text):
        return "alae" if found <= {"paid"} else None
    if found in ({"paid", "case_reserves"}, {"reported", "incurred"}, {"incurred", "paid", "case_reserves"}):
        return "reported" if len(found & {"reported", "incurred"}) or re.search(r"\+|plus", label.lower()) else None
    return found.pop() if len(found) == 1 else None


def includes_expense(label: str) -> bool:
    """Of a label that names losses."""
    found = set(_spaced(label).split())
    return bool(found & _EXPENSE) and not found & {"excl", "excluding", "net", "without"}


def reinsurance_basis(label: str) -> str | None:
    found = {"gross", "direct", "net"} & set(re.sub(r"\b(net|gross) of\b", "", _spaced(label)).split())
    return None if len(found) != 1 else "net" if "net" in found else "gross"


def other_valuation(title: str) -> str | None:
    """The date in "as of 6/30/2024" or "at June 30, 2024", unless it is a year-end."""
    month = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    date = rf"\d+[-/.]\d+[-/.]\d+|(\d+ )?({month})[a-z]*\.?,? (\d+,? )?\d{{4}}"
    match = re.search(rf"(?i)\b(?:as of|at|valued|evaluated|valuation(?: date)?|through):? ({date})", title)
    return match[1] if match and not re.search(r"(?i)12[-/.]31|31[-/.]12|dec", match[1]) else None


def is_incremental(label: str) -> bool:
    return bool(re.search(rf"\b({_INCREMENTAL})\b", _spaced(label)))


def is_cumulative(label: str) -> bool:
    return bool(re.search(r"\bcum(ul|ulative|ulated)?\b", _spaced(label))) and not is_incremental(label)


def name_in(title: str) -> str:
    """The Heavy of "Heavy paid losses ($000)"."""
    return " ".join(_UNNAMING.sub(" ", title).replace("_", " ").split()).strip(" -:,.&\u2013\u2014")


def declared_segment(title: str) -> str | None:
    match = re.fullmatch(r"(?i)(?:segment|class)\s*:\s*(.+)", title)
    return match[1] if match else None
