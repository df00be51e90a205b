"""Lines, parts and years, as people write them."""

import re
from functools import lru_cache

from schedule_p.lines import LINE_NAMES, SUMMARY
from schedule_p.settings.columns import folded

_AUTO = "auto(mobile)?"
_COMMERCIAL = "com(m|ml|l|mercial)?"
_FINANCIAL = "fin(l|ancial)?"
_GUARANTY = "(guar(anty|antee)?|gr?nty|grty|gty)"
_ASSUMED = "(reinsurance|reins|re|nonproportional|nonprop|np|assumed|assmd|assum|asmd)+"
# Matched against a name without its spaces, punctuation and "and".
_NAMES = {
    "A": "homeowners?(farmowners?)?(multiperil|multipleperil)?|ho(fo)?",
    "B": f"((priv(ate)?|pvt|prv)pass(enger)?|pers(onal)?|pp){_AUTO}(liab(ility)?)?(medical)?|ppal?",
    "C": f"{_COMMERCIAL}{_AUTO}(truck)?(liab(ility)?)?(medical)?|cal",
    "D": "(work(ers?|mens)?|wk)comp(ensation)?(excludingexcess.*)?|wc",
    "E": f"{_COMMERCIAL}multi?(ple)?(peril|prl)|cmp",
    "F": "med(ical)?(mal(practice)?|prof(essional)?(liab(ility)?)?)|mpl|mm",
    "G": "spe?c(ial|l)?liab(ility)?(oceanmarine.*)?",
    "H": "(oth(er)?|general)liab(ility)?|ol|gl",
    "I": "spe?c(ial|l)?prop(erty)?(fire.*)?",
    "J": f"{_AUTO}phys(ical)?(dam(age)?|dmg)?|apd",
    "K": "fid(elity)?sur(ety)?",
    "L": "other(lines|(including|incl)?credit.*)?",
    "M": "international|intl",
    "N": f"{_ASSUMED}(a|prop(erty)?)({_ASSUMED})?",
    "O": f"{_ASSUMED}(b|liab(ility)?)({_ASSUMED})?",
    "P": f"{_ASSUMED}(c|{_FINANCIAL}(lines)?)({_ASSUMED})?",
    "R": "prod(ucts?)?liab(ility)?|products",
    "S": f"{_FINANCIAL}{_GUARANTY}?(mortgage|mortg?|mrtg|mtg){_GUARANTY}",
    "T": "warranty",
    "U": "pet(insurance)?(plans?)?",
    SUMMARY: "summary(alllines)?|(total)?alllines(combined)?|totals?",
}
_BY_LETTER = re.compile(
    r"(?:sch(?:edule)? p (?=part|[1-7]))?(?P<titled>part ?)?(?:(?P<part>[1-7]) ?|line )?"
    r"(?:(?P<letter>[a-u]) ?(?P<half>[12])?\b)? ?"
    r"(?:sec(?:t|tion)? ?(?P<section>[123]) ?(?P<side>[ab])?\b)? ?(?P<name>.*)"
)
_IN_TWO_SECTIONS = ("F", "H", "R")
# The CAS database holds one section of each of these lines.
CAS_LINES = {"ppauto": "B", "comauto": "C", "wkcomp": "D", "medmal": "F2", "othliab": "H1", "prodliab": "R1"}


class BadLabel(Exception):
    """The `cause`, in which {} stands for the label, and then any way out that a statement's settings offer."""

    def __init__(self, cause: str, by_setting: str = "") -> None:
        super().__init__(cause + by_setting)
        self.cause = cause


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """A&H and P/C are one word each, so that neither passes for a line's letter."""
    joined = re.sub(r"(?<![a-z])([a-z]) ?[&/] ?([a-z])(?![a-z])", r"\1\2", folded(text))
    return " ".join(re.findall(r"[^\W_]+", re.sub("['\u2019]", "", joined)))


def parse_line(label: str) -> str:
    """The line in "F2", "Part 1F - Section 2" or "Medical malpractice, claims-made"."""
    line = _line_or_letter(label)
    if line in _IN_TWO_SECTIONS:
        raise BadLabel(
            f"{{}} may be {line}1 (occurrence) or {line}2 (claims-made); say which", ", or use [columns.lines]"
        )
    if line is None or line not in LINE_NAMES:
        raise BadLabel("{} is not a Schedule P line; use its letter", ", or map it under [columns.lines]")
    return line


def parse_cas_line(label: str) -> str:
    letter = _line_or_letter(label)
    return next((line for line in CAS_LINES.values() if line[0] == letter), None) or parse_line(label)


@lru_cache(maxsize=4096)
def _line_or_letter(label: str) -> str | None:
    # Vendors cut "(Claims Made)" short. Without the brackets, "General liability claims" says nothing of the form.
    label = re.sub(r"(?i)\(cl(ai)?ms\)", " claims made ", label)
    text = words(label)
    if named := _named_line(text):
        return named
    # A vendor may put a code for the exhibit before the name, as in "AR: ". One letter alone would be a line's.
    prefixed = re.fullmatch(r"\s*[A-Za-z]{2,4}\s*:(.+)", label)
    if prefixed and not _named_line(words(label.partition(":")[0])) and (named := _named_line(words(prefixed[1]))):
        return named
    match = _BY_LETTER.fullmatch(text)
    assert match
    named = _named_line(match["name"])
    if not match["letter"]:
        return named if match["part"] else None
    letter = match["letter"].upper()
    # Part 5's sections count claims; there the letter after the section tells occurrence from claims-made.
    section = {"a": "1", "b": "2"}.get(match["side"]) if match["part"] == "5" else match["section"]
    halves = {match["half"], section, named and named[1:], _half(match["name"])[1]} - {None, ""}
    if (named and named[0] != letter) or named == SUMMARY or len(halves) > 1:
        return None
    if match["name"] and not (named or match["titled"] or not _half(match["name"])[0]):
        return None
    return letter + "".join(map(str, halves)) if letter in _IN_TWO_SECTIONS or match["half"] else letter


def _named_line(text: str) -> str | None:
    name, half = _half(text)
    letter = next((letter for letter, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None)
    return letter + half if letter else None


def _half(text: str) -> tuple[str, str]:
    """The name without "occurrence" or "claims-made", and the section that the word stands for."""
    match = re.fullmatch(r"(.*?)(?:(occ(?:ur|urrence)?|section1)|(cl(?:ai)?msmade|cm|section2))?", _compact(text))
    assert match
    return match[1], "1" if match[2] else "2" if match[3] else ""


def _compact(text: str) -> str:
    return re.sub(r"\b(and|continued)\b| ", "", text)


def parse_part(label: str) -> str:
    """1 to 4, 5.1 to 5.3, or 6 or 7, which no result uses."""
    text = re.sub(r"^(schedule p )?(part ?|p)?0?", "", words(label))
    if match := re.fullmatch(r"([1-4])( 0+)?|([67])( .*|[a-u].*)?", text):
        return match[1] or match[3]
    if match := re.fullmatch(r"5 (?:sec(?:tion)? ?)?([123])0*", text):
        return f"5.{match[1]}"
    if re.fullmatch("5( 0+)?", text):
        raise BadLabel("{} does not say which section of Part 5; write 5.1, 5.2 or 5.3")
    raise BadLabel("{} is not a part; write 1, 2, 3, 4, 5.1, 5.2 or 5.3")


def parse_year(label: str) -> int:
    """Also takes what a number format makes of a year (2,007 or 2007.0), and the date of its year-end."""
    text = folded(label)
    match = re.fullmatch(r"(19|20|21)([0-9]{2})(?:[.,]0+|-12-31(?:[ t]00:00:00[.0]*)?)?", text)
    match = match or re.fullmatch(r"(?:12/31/|31[./]12[./])(19|20|21)([0-9]{2})", text)
    match = match or re.fullmatch(r"(1[., ']9|2[., '][01])([0-9]{2})(?:[.,]0+)?", text)
    if match:
        return int(re.sub(r"\D", "", match[1]) + match[2])
    if re.fullmatch(r"[12]\.[0-9]+e\+?0?3", text) and float(text).is_integer():
        return parse_year(str(int(float(text))))
    raise BadLabel("{} is not a year")


# Accident years are read into one integer column, in which these stand for the two rows that are not years.
PRIOR, TOTALS = -1, -2


def parse_accident_year(label: str) -> int:
    text = re.sub(r"^[0-9]{1,2}\.\s+|^[0-9]{1,2}\.(?=[a-z])|[ .:]+$", "", folded(label))
    if re.fullmatch(r"(all )?prior( years?)?", text):
        return PRIOR
    if re.fullmatch("totals?", text):
        return TOTALS
    try:
        return parse_year(text)
    except BadLabel:
        raise BadLabel("{} is not a year, Prior or Totals") from None


def wrong_units(heading: str) -> str | None:
    """The cause, if a heading says that amounts are not in thousands."""
    text = words(heading)
    if re.search(r"\bmillions\b|000 000 omitted", text):
        unit = "millions"
    elif re.search(r"\b(in|whole|actual) (us )?dollars\b", text) and not re.search(r"thousand|\b000", text):
        unit = "dollars"
    else:
        return None
    return f"says that amounts are in {unit}; convert them to thousands of dollars, as filed, and remove those words"
