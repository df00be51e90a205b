"""What the words of a header, title or sheet name suggest. The words themselves are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

from schedule_p.lines import SUMMARY
from schedule_p.readers.labels.labels import BadLabel, parse_line, words

_VOCABULARY = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
# A comment's mark, a spreadsheet's error, "Exhibit #3" and "Policy number" do not speak of counts.
_NUMBERS_NOTHING = re.compile(
    r"(?i)#[a-z/0_]+[!?]|#n/a|^#+(?!\s*(of|claims?|paid|reported|rptd|notified|closed|settled|open|pending|cwo?p)\b(?!.*loss)|\s*$)"
    r"|(#|\bnumber\b)(?=:?\s*\d)|\b(policy|account|contract|treaty|exhibit|page|file|company) ?(#|number\b)(?! of)"
)
_MONTH = f"({'|'.join(_VOCABULARY['words']['month_names'])})"


@cache
def _pattern(name: str, table: str = "words") -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(_VOCABULARY[table][name])})\b")


def _first(table: str, text: str) -> str | None:
    return next((name for name in _VOCABULARY[table] if _pattern(name, table).search(text)), None)


@lru_cache(maxsize=4096)
def _words(label: str) -> str:
    label = "".join(each for each in unicodedata.normalize("NFKD", label) if not unicodedata.combining(each))
    label = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _NUMBERS_NOTHING.sub(" ", label))
    return words(label.replace("%", " percent ").replace("#", " number "))


@lru_cache(maxsize=4096)
def _rewritten(label: str) -> str:
    text = _words(label)
    for phrase, replacement in _VOCABULARY["rewritten"].items():
        text = " ".join(re.sub(rf"\b(?:{phrase})\b", replacement, text).split())
    return text


def says(name: str, label: str) -> bool:
    """Whether the label has any of the words that the vocabulary lists under this name."""
    return bool(_pattern(name).search(_words(label)))


def says_only(label: str, *names: str) -> bool:
    text = _words(label)
    for name in names:
        text = _pattern(name).sub("", text)
    return not text.strip()


@lru_cache(maxsize=4096)
def key_of(header: str) -> str | None:
    """Which of the keys a column is. R's "origin/dev" and its like are read by their first half."""
    for text in (header, re.split(r"[\\/(]", header)[0]):
        compact = _words(text).replace(" ", "")
        if key := next((key for key in _VOCABULARY["keys"] if _pattern(key, "keys").fullmatch(compact)), None):
            return key
    return None


def origin_kind(header: str) -> str:
    return _first("origin_kinds", _words(header)) or "accident"


@lru_cache(maxsize=4096)
def measure_of(label: str) -> str | None:
    """The one amount that a label names, if any. A plain "incurred" does not say whether it includes IBNR."""
    measure = _plain_measure(label)
    if says("with_ibnr", label):
        return "incurred_with_ibnr" if measure in ("reported", "incurred") else None
    if measure == "incurred" and says("without_ibnr", label):
        return "reported"
    return "incurred_with_ibnr" if measure == "incurred" and says("filed_incurred", label) else measure


def _plain_measure(label: str) -> str | None:
    text = _rewritten(label)
    if _pattern("other_figures").search(text):
        return None
    found = set()
    for measure in _VOCABULARY["measures"]:
        text, count = _pattern(measure, "measures").subn(" ", text)
        if count:
            found.add(measure)
    if _is_expense(text):
        return "alae" if found <= {"paid"} else None
    if found in ({"paid", "case_reserves"}, {"reported", "incurred"}, {"incurred", "paid", "case_reserves"}):
        return "reported" if found & {"reported", "incurred"} or re.search(r"\+|plus", label.lower()) else None
    return found.pop() if len(found) == 1 else None


def _is_expense(text: str) -> bool:
    """Loss with its expense is loss."""
    text = re.sub(r"\bloss adj(ustment)?\b", "", text)
    is_loss = _pattern("loss").search(text) or re.search(r"\b(in|ex)cl(uding)?\b", text)
    return bool(_pattern("expense").search(text)) and not is_loss


def names_other_figures(label: str) -> bool:
    """Counts, ratios and the like, which often lie beside the triangles."""
    text = _rewritten(label)
    return bool(_pattern("other_figures").search(text)) or (_is_expense(text) and measure_of(label) is None)


def names_other_losses(label: str) -> bool:
    """Such as ceded or ultimate losses, or incurred ALAE."""
    rest, found = _pattern("other_losses").subn(" ", _rewritten(label))
    return bool(found or _is_expense(rest)) and not says("other_figures", rest)


def names_figures(label: str) -> bool:
    return bool(measure_of(label)) or names_other_figures(label)


def says_counts(label: str) -> bool:
    """It names counts, and no money beside them."""
    text = _rewritten(label)
    return bool(_pattern("count").search(text)) and not says("loss", text) and not re.search(r"\b(and|amounts)\b", text)


def says_money(label: str) -> bool:
    """As against "Reported" or "Reported claims", which may as well be counts."""
    return says("money", label) or bool(re.search(r"[$\u00a3\u20ac]", label))


def says_claims(label: str) -> bool:
    return bool(re.search(r"\bclaims?\b(?! made)", _words(label)))


def count_of(label: str) -> str | None:
    """The kind of count, if the label is one."""
    text = _pattern("count").sub(" ", _rewritten(label))
    if says("other_figures", text) or _is_expense(text) or says("unused_count", text):
        return None
    return _first("counts", text)


def loss_ratio_of(label: str) -> str | None:
    """The measure in "Reported loss ratios"."""
    rest, found = _pattern("loss_ratio").subn("loss", _words(label))
    return measure if found and (measure := measure_of(rest)) in ("paid", "reported", "incurred") else None


def beside_age(header: str) -> tuple[str, str]:
    """The measure and the age in "Paid_12". Any other header is all age, if it is one."""
    match = re.fullmatch(r"(\D+?)[ _.@]*(\d{1,3})", header)
    return (match[1], match[2]) if match and measure_of(match[1]) else ("", header)


def includes_expense(label: str) -> bool:
    """Of a label that names losses."""
    text = _rewritten(label).replace("net of reinsurance", "")
    return says("expense", text) and not re.search(r"\b(excl|excluding|net of|without)\b", text)


def reinsurance_basis(label: str) -> str | None:
    found = {"gross", "direct", "net"} & set(re.sub(r"\b(net|gross) of\b", "", _rewritten(label)).split())
    return None if len(found) != 1 else "net" if "net" in found else "gross"


def basis_of(label: str) -> str | None:
    """Incremental or cumulative."""
    return next((basis for basis in ("incremental", "cumulative") if says(basis, _rewritten(label))), None)


def other_valuation(title: str) -> str | None:
    """The date in "as of 6/30/2024" or "at June 30, 2024", unless it is a year-end."""
    date = rf"\d+[-/.]\d+[-/.]\d+|(\d+ )?{_MONTH}\.?,? (\d+,? )?\d{{4}}"
    match = re.search(rf"(?i)\b(?:as of|at|valued|evaluated|valuation(?: date)?|through):? ({date})", title)
    return match[1] if match and not re.search(r"(?i)12[-/.]31|31[-/.]12|dec", match[1]) else None


@lru_cache(maxsize=4096)
def undated(label: str) -> str:
    """The words of a label that stay the same from one quarter to the next."""
    dates = rf"\d+[-/.]\d+[-/.]\d+|(\d\d? )?\b{_MONTH}\b\.?(,? \d\d?\b)?|(?<![a-z])([qh][1-4]|[1-4][qh])( ?\d\d\b)?"
    return words(re.sub(rf"(?i){dates}|(?<!\d)(19|20)\d\d(\d\d){{0,2}}(?!\d)", " ", label))


def name_in(title: str) -> str:
    """The Heavy of "Heavy paid losses ($000)", or of "Paid losses (Heavy)"."""
    title = re.sub(r"\((.*?)\)", lambda aside: f" {aside[1]} " if "business" in kinds_of_part(aside[1]) else " ", title)
    patterns = [*_VOCABULARY["words"]["not_a_name"], *(p for each in _VOCABULARY["measures"].values() for p in each)]
    rest = re.sub(rf"(?i)(?<![^\W_])({'|'.join(patterns)})(?![^\W_])", " ", title)
    return " ".join(rest.replace("_", " ").split()).strip(" -:,.&\u2013\u2014")


def declared_segment(title: str) -> str | None:
    match = re.fullmatch(r"(?i)(?:segment|class|line|line of business|lob)\s*:\s*(.+)", title)
    return match[1] if match else None


def part_of(title: str) -> tuple[str | None, str | None] | None:
    """The measure and the line in a title of Schedule P, such as "Schedule P - Part 3B". None for any other title."""
    match = re.search(r"(?:^(?=part \d[a-u]?$)|\bschedule p )(part (\d)([a-u]\b)?.*)", words(title))
    if not match or re.search(r"\b(parts?|less|minus)\b", match[1].removeprefix("part")):
        return None
    return _VOCABULARY["parts"].get(match[2]), SUMMARY if "summary" in match[1] else line_of(match[1])


def line_of(label: str) -> str | None:
    try:
        return parse_line(label)
    except BadLabel:
        return None


def kinds_of_part(name: str) -> set[str]:
    """Whether it names a kind of business, a place, or one of a numbered series."""
    kinds = {kind for kind in _VOCABULARY["kinds_of_part"] if _pattern(kind, "kinds_of_part").search(_words(name))}
    return kinds | {"business"} if line_of(name) else kinds


def may_include(name: str, other: str) -> bool:
    """As "Motor" may include "Motor North", or "Bodily injury"."""
    if set(_words(name).split()) < set(_words(other).split()):
        return True
    wider = (each for each in _VOCABULARY["wider"] if re.fullmatch(rf"(?:{each})( lines)?", _words(name)))
    return any(_pattern(each, "wider").search(_words(other)) for each in wider)


def is_whole(name: str) -> bool:
    """Such as "Total" or "All business combined", and not "Total motor"."""
    return says("whole", name) and says_only(name, "whole", "beside_whole")


def ten_k_title(line: str) -> str:
    """A line over a 10-K's table, without the headings of the columns on the right that pasting ran into it."""
    if says_only(line, "beside_ten_k"):
        return ""
    return re.sub(r"(?i)\b(through|for the years?|as of|december)\b.*|(?<=reinsurance).*", "", line).strip()
