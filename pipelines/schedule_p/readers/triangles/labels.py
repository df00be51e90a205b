"""What a header, title or sheet name in the user's triangles stands for."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from schedule_p.readers.statements.labels import BadLabel, parse_year, words

# Matched against a header without its spaces and punctuation. Where two columns give the age, the first here is used.
_KEYS = {
    "accident_year": "(acc(ident)?|loss|origin|occurrence|report)(year|yr|period)s?|ay|origin|year|yr",
    "age": "(dev(elopment)?|eval(uation)?)?(age|lag|maturity|months?|period)(in)?(months?|mos?|years?)?(ofdevelopment)?"
    "|dev(elopment)?",
    "year_end": "(dev(elopment)?|eval(uation)?|val(uation)?|cal(endar)?|asof)(year|yr|date)|valuation|evaluation|asof"
    "|yearend|cy",
    "measure": "measure|metric|type|(data|loss|triangle)type|triangle|variable|item|basis",
    "amount": "amount|values?|cumulative(amount|value)?",
    "line": "line|lob|lineofbusiness",
    "segment": "(reserv(e|ing)|business)?(segment|class)(name|ofbusiness)?|coverage|product|book|portfolio|state|region"
    "|company(code)?|grcode",
}
_LOSS = {"loss", "losses", "indemnity"}
_EXPENSE = {"alae", "dcc", "dcce", "lae", "expense", "expenses"}
_NOT_AMOUNTS = re.compile(
    r"\b(counts?|cnt|number|num|claims(?! made)|claimants|ratios?|factors?|ldfs?|cdfs?|ata|age to \w+|link|severity|"
    r"frequency|average|avg|percent|percentage|pct|ultimates?|projected|expected|ceded|written|unearned|dir|ulae|"
    r"salvage|subrogation|recoveries|(paid|reported|incurred) to (paid|reported|incurred|premium))\b"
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
    "case_reserves": r"case|outstanding",
}
_WITH_IBNR = re.compile(r"\b(?<!not )(including|includes|incl?|with|gross of) (bulk|ibnr)\b")
_WITHOUT_IBNR = re.compile(r"\b(not? including|no|net of|excluding|excl?|without) (bulk|ibnr)\b")
_COUNTS = re.compile(r"\b(counts?|cnt|number of|frequency|severity)\b")
_INCREMENTAL = r"incr(emental)?"
_UNNAMING = re.compile(
    rf"(?i)\(.*?\)|(?<![^\W_])({'|'.join([*_MEASURES.values(), _INCREMENTAL, *_LOSS, *_EXPENSE])}|cum(ulative)?|"
    r"earned|net|and|reserves|triangles?|development|data|sheet ?\d+|csv|tsv|xlsx)(?![^\W_])"
)
LARGEST_AGE_MONTHS = 960


@lru_cache(maxsize=4096)
def key_of(header: str) -> str | None:
    compact = words(header).replace(" ", "")
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, compact)), None)


def _words(label: str) -> str:
    """CumPaidLoss as three words."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).replace("%", " percent "))


def _spaced(label: str) -> str:
    text = _QUALIFIERS.sub(" ", _words(label))
    text = re.sub(r"\bl (?=(and )?(a?lae|dcce?)\b)", "loss ", text)
    return re.sub(r"\bpaid claims\b(?! (count|closed))", "paid loss", text)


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


def is_count(label: str, headings: Iterable[str]) -> bool:
    """A bare "Reported" under a heading that names counts and nothing else."""
    return not {*_LOSS, *_EXPENSE, "premium", "premiums"} & set(_words(label).split()) and any(
        _COUNTS.search(text) and not {*_LOSS, "and", "amounts"} & set(text.split()) for text in map(_words, headings)
    )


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
    return bool(re.search(rf"\b{_INCREMENTAL}\b", _spaced(label)))


def name_in(title: str) -> str:
    """The Heavy of "Heavy paid losses ($000)"."""
    return " ".join(_UNNAMING.sub(" ", title).replace("_", " ").split()).strip(" -:,.&\u2013\u2014")


def declared_segment(title: str) -> str | None:
    match = re.fullmatch(r"(?i)(?:segment|class)\s*:\s*(.+)", title)
    return match[1] if match else None


@lru_cache(maxsize=4096)
def age_number(label: str) -> int | None:
    """The number in 12, "12 months", "Dev 1" or R's X12, or the year of a year-end."""
    if re.fullmatch(r"(?i)\d(\.\d+)?e\+?0?[0-3]", label):
        label = f"{float(label):g}"
    try:
        return parse_year(label)
    except BadLabel:
        pattern = r"(?:x|m|d|dev(?:elopment)?|lag|age|months?|years?|dy)? ?(\d{1,4})(?: 0+)? ?(?:m|mos?|mths?|months?)?"
        match = None if re.search(r"-\s*\d|[.,]\d*[1-9]", label) else re.fullmatch(pattern, words(label))
        return int(match[1]) if match else None


def age_scale(numbers: Collection[int], heading: str) -> tuple[int, int] | None:
    """The step and first value of ages in months or years. None for year-ends, which count from the accident year."""
    if min(numbers) >= 1900:
        return None
    if min(numbers) > 0 and max(numbers) <= LARGEST_AGE_MONTHS and not any(number % 12 for number in numbers):
        return 12, 12
    in_months = re.search(r"\b(months?|mos?|mths?|quarters?)\b", _spaced(heading))
    steps_by_one = len(numbers) == 1 or min(numbers) + 1 in numbers
    if min(numbers) <= 1 and steps_by_one and 12 * max(numbers) < LARGEST_AGE_MONTHS and not in_months:
        return 1, min(numbers)
    shown = ", ".join(map(str, sorted(numbers)[:4]))
    raise BadLabel(f"the ages {shown} are not year-ends; give months 12, 24, ..., years 1, 2, ..., or calendar years")
