"""What the headings of printed pages say: the company, the title, and which column is which."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from schedule_p.readers.files.cells import LOOKS_LIKE_NUMBER
from schedule_p.readers.labels.labels import BadLabel, parse_line, words
from schedule_p.readers.statements.statement_rows import YEAR_ENDS
from schedule_p.settings.columns import IGNORE, LAST_COLUMN, folded

TITLE = r"(?i)(?:\bsch(?:edule|\.)?\s*p[\W_]*(?:part|pt\.?)|^part)[\s_]*([1-7])(?:[^0-9]|$)"
_OTHER_TITLE = re.compile(
    r"(?i)(schedule\s+([a-z]{2}\b|[a-oq-z]\b|p\W+interrogatories)|underwriting and investment|exhibit of\b"
    r"|insurance expense exhibit|five.year historical|(general|supplemental\b.*) interrogatories|notes to financial"
    r"|(assets|liabilities, surplus.*|statement of income|cash flow|.*\bindex\b.*statement.*)$)"
)
# The parts of other exhibits, which a page may show without the exhibit's name.
_OTHER_PART = re.compile(
    r"part \d ?[ab]? (premiums|recapitulation|losses paid|unpaid losses|expenses|common interrog|property casualty)"
)
# A sentence or a reference that mentions a part.
_PROSE = re.compile(r"\b(is|are|was|be|which|if|(line|col|cols|columns?) \d+)\b")
_SECTION = re.compile(r"\bsection ?([123]) ?([ab])?\b")
# In "NAIC 2016 Annual Statement" the number is a year.
_COMPANY = re.compile(
    r"(?i)\b(?:naic(?!\s+(?:19|20)\d\d\b)(?:\s+(?:company|co\.?))?(?:\s*(?:code|number|no|id))?|company\s+code|cocode)"
    r"[\s#:.]*(\d\d?,\d{3}|\d+)\b"
)
_STATEMENT_OF = r"^.*\bstatement\b.*?\d{4}\s+of\b\s*(?:the\b\s*)?|^company(?: name)?:"
_GROUP = re.compile(r"(?i)\bnaic\s+group\s+code[\s#:.]*(\d+)\b")
_INSURER = re.compile(
    r"(?!.*\b(copyright|source|prepared|inter)\b).+ (company|co|mutual|exchange|insurance|inc|corp)( \d+)?"
)
_FORM_OF_COMPANY = re.compile(r"\b(the|insurance|ins|company|co|inc|corp|corporation|\d{5})\b| ")
_STATED_YEAR = re.compile(
    r"(?i)(?:statement\s+(?:for\s+(?:the\s+)?)?year\W*|year\s+end(?:ed|ing)\W+(?=\d{4})|december\s+31\W+)((?:19|20)\d\d)\b"
)
_COLUMN = re.compile(
    r"(?i)(?:col(?:umn|\.)?\s*)?\(?([1-9][0-9]?)\)?(?:\.0)?(?:\s+(?:((?:19|20)\d\d)|[^\W\d].*))?", re.S
)
_YEAR = re.compile(r"((?:19|20)\d\d)(?:\.0)?")
_LAST_OF_A_BLOCK = (12, 25, 36)
# The word that heads each of Part 1's columns which come in sets of direct, ceded and net.
_KIND_OF_COLUMN = {
    **dict.fromkeys((1, 4, 6, 8, 13, 15, 17, 19, 21, 26, 29), "direct"),
    **dict.fromkeys((2, 5, 7, 9, 14, 16, 18, 20, 22, 27, 30), "ceded"),
    **dict.fromkeys((3, 28, 31), "net"),
}


class BadHeading(Exception):
    """The cause."""


@dataclass
class Filer:
    """Whose pages these are. A heading holds until the next, also on later sheets of the workbook."""

    code: str | None = None
    name: str | None = None
    row: int | None = None
    year: int | None = None
    last_named: str | None = None
    lacks_code: bool = False
    group_code: str | None = None
    is_combined: bool = False

    def see_code(self, code: str, name: str | None, named_above: str | None = None) -> None:
        if code != self.code:
            self.group_code, self.is_combined = None, False
        self.code, self.name = code, name or named_above
        self.last_named, self.lacks_code = name or named_above, False

    def see_name(self, name: str) -> None:
        """Another company's name, with no code, ends the pages of the last."""
        self.name, self.last_named = self.name or name, name
        self.lacks_code = len({_FORM_OF_COMPANY.sub("", words(each)) for each in (name, self.name)}) > 1


@dataclass
class Page:
    """A title and what follows it. `part` is None for a page that no result uses."""

    row: int | None
    title: str
    part: str | None
    subtitles: list[str] = field(default_factory=list)
    section: re.Match[str] | None = None
    is_none: bool = False
    is_another_exhibit: bool = False

    def part_and_line(self, mapped: dict[str, str]) -> tuple[str, str]:
        assert self.part
        section, part = self.section, self.part
        if part == "5" and not section:
            raise BadHeading("this page of Part 5 does not say which section it is")
        if part == "5" and section:
            part = f"5.{section[1]}"
        letter = re.match(r"part ?\d ?[a-u]\b", words(self.title))
        labels = [self.title, *(f"{self.title} {subtitle}" for subtitle in self.subtitles if letter)]
        if letter and section:
            labels.insert(0 if section[2] else 1, f"{letter[0]} {section[0]}")
        after_part = re.sub(r"(?i)^part[\s_]*\d\W*", "", self.title)
        for label in (after_part, *self.subtitles):
            if line := mapped.get(folded(label)):
                return part, line
            if not letter:
                labels += ["summary"] if words(label).startswith("summary") else [label] if len(label) > 3 else []
        for label in labels:
            try:
                return part, parse_line(label)
            except BadLabel:
                continue
        raise BadHeading(f'the title {self.title!r} does not name one line, as in "Part 2D" or "Part 1F - Section 2"')

    def is_read(self, mapped: dict[str, str]) -> bool:
        return self.part is not None and self.part_and_line(mapped)[1] != IGNORE


def page_of(text: str, row: int | None, above: Page | None = None) -> Page | None:
    """The page that this text is the title of, if any. `above` is the page that it stands on otherwise."""
    if _OTHER_TITLE.match(text):
        return Page(row, text, None, is_another_exhibit=True)
    if not (match := re.search(TITLE, text)):
        return None
    title = re.sub(r"(?i)\bsn\.? ?(?=\d)", "Section ", _COMPANY.sub("", "Part " + text[match.start(1) :]))
    title, stamps = re.subn(r"\W*\bN ?O ?N ?E\W*$", "", title, flags=re.I)
    page = Page(row, title, match[1] if match[1] < "6" else None, section=section_of(title), is_none=bool(stamps))
    if _PROSE.search(words(title)) and not _names_a_line(title):
        return None
    if not text[: match.start(1)].lower().strip(" _").removesuffix("part"):
        if _OTHER_PART.match(words(title)) or (above and above.is_another_exhibit and not _names_a_line(title)):
            return Page(row, title, None, is_another_exhibit=True)
    # Part 7's first column is headed "Schedule P - Part 1".
    elif above and above.title.startswith("Part 7") and match[1] == "1" and not _names_a_line(title):
        return page if re.match(r"part 1 ?[a-u]\b", words(title)) else None
    return page


def _names_a_line(title: str) -> bool:
    """By its name, since other exhibits have a Part 1A too."""
    try:
        return bool(parse_line(re.sub(r"^part \d ?([a-u]\b)? ?(section \d ?[ab]?\b)?", "", words(title))))
    except BadLabel:
        return False


def is_none_stamp(text: str) -> bool:
    return text.replace(" ", "").upper() == "NONE"


def is_combined(text: str) -> bool:
    """A group's combined statement says so in its running head."""
    return bool(re.search(r"\bcombined (annual )?statement\b|\baffiliated\b.* insurers\b", words(text)))


def group_of(text: str) -> str | None:
    """The group code, which is "0" for a company in no group."""
    match = _GROUP.search(text)
    return str(int(match[1])) if match else None


def section_of(text: str) -> re.Match[str] | None:
    return _SECTION.search(words(text))


def company_of(text: str) -> tuple[str, str | None] | None:
    """The code and name in "Annual statement for the year 2016 of the Acme Insurance Company (NAIC #12345)"."""
    if not (match := _COMPANY.search(text)):
        return None
    name = re.sub(rf"(?i){_STATEMENT_OF}|\bnaic group.*", "", text[: match.start()])
    name = " ".join(name.split()).rstrip(" ([,:|-\u2013\u2014")
    return str(int(match[1].replace(",", ""))), name if name and not re.search(TITLE, name) else None


def name_of(text: str) -> str | None:
    """The company that a heading names without giving its code."""
    name, is_stated = re.subn(f"(?i){_STATEMENT_OF}", "", text)
    name = re.split(TITLE, name)[0].strip()
    is_insurer = _INSURER.fullmatch(words(name)) and "\N{COPYRIGHT SIGN}" not in text and words(name) != "pet insurance"
    return name if name and (is_stated or (is_insurer and name == text)) else None


def code_in_name(name: str) -> str | None:
    """NAIC codes have five digits, which tells them from a year or a part in the name of a file or sheet."""
    text = name.replace("_", " ")
    codes = _COMPANY.findall(text.replace("-", " ")) or re.findall(r"(?<!\d)\d{5}(?!\d)", text)
    return str(int(codes[0].replace(",", ""))) if len(set(codes)) == 1 else None


def stated_year(text: str) -> int | None:
    match = _STATED_YEAR.search(text)
    return int(match[1]) if match else None


@dataclass
class Columns:
    """The heading rows of one block, by the position of their cells on the sheet."""

    numbers: dict[int, int] = field(default_factory=dict)
    years: dict[int, int] = field(default_factory=dict)
    worded: set[int] = field(default_factory=set)
    kinds: dict[int, set[str]] = field(default_factory=dict)
    row: int | None = None

    def add(self, row: int, cells: dict[int, str]) -> None:
        amounts = 0
        for position, cell in cells.items():
            number, year = _COLUMN.fullmatch(cell), _YEAR.fullmatch(cell)
            if number and self.numbers.setdefault(position, int(number[1])) != int(number[1]):
                amounts += 2
            if found := (year[1] if year else number[2] if number else None):
                self.years[position] = int(found)
            if number or year:
                self.row = row
            elif re.match(LOOKS_LIKE_NUMBER, cell) or re.fullmatch(r"(?i)x{3,}|-", cell):
                amounts += 1
            self.worded.add(position)
            # Words above a column's number may head several columns.
            if position in self.numbers:
                self.kinds.setdefault(position, set()).update({"direct", "ceded", "net"} & set(words(cell).split()))
        if amounts and len(cells) > 1:
            raise BadHeading(
                f"has amounts, but {next(iter(cells.values()))!r} is not an accident year, Prior or Totals"
            )

    def __bool__(self) -> bool:
        return len(self.numbers) > 1 or len(self.years) > 1

    def of_blank(self, part: str) -> tuple[dict[int, int], int | None]:
        """The blank's column at each position, and the statement year if the year-ends show it."""
        numbers, years = dict(sorted(self.numbers.items())), dict(sorted(self.years.items()))
        statement_year = None
        if part != "1" and len(years) > 1:
            tenth = [year for position, year in years.items() if numbers.get(position) == YEAR_ENDS]
            statement_year = tenth[0] if tenth else max(years.values())
            by_year = {position: YEAR_ENDS - statement_year + year for position, year in years.items()}
            # Some exports number a two-year line's three year-ends from 1.
            shifts = {number - numbers[position] for position, number in by_year.items() if position in numbers}
            if len(shifts) > 1:
                raise BadHeading("the years do not run in step with the column numbers")
            shift = sum(shifts)
            numbers = dict(sorted(({place: number + shift for place, number in numbers.items()} | by_year).items()))
        in_order = all(left < right for left, right in pairwise(numbers.values()))
        if not numbers or not in_order or not 1 <= min(numbers.values()) <= max(numbers.values()) <= LAST_COLUMN[part]:
            listed = ", ".join(map(str, numbers.values())) or "none"
            raise BadHeading(f"the column numbers ({listed}) are not those of Part {part}, in order")
        # A word that stands over every column tells none from another.
        words_differ = len({frozenset(self.kinds.get(position, ())) for position in numbers}) > 1
        for position, number in numbers.items() if part == "1" and words_differ else ():
            said, kind = self.kinds.get(position, set()), _KIND_OF_COLUMN.get(number)
            if kind and said and kind not in said:
                raise BadHeading(
                    f"column {number} is headed {min(said).capitalize()!r}, but on the blank it is {kind}: the columns "
                    "are numbered another way; renumber them, or save them as a part table and map its headers"
                )
        return self._with_lost_numbers(numbers, part), statement_year

    def _with_lost_numbers(self, numbers: dict[int, int], part: str) -> dict[int, int]:
        """A scan can lose a column's number. Its neighbours then leave only one that it can be."""
        found = dict(numbers)
        for (left, low), (right, high) in pairwise(numbers.items()):
            if right - left == high - low:
                found |= {left + step: low + step for step in range(1, right - left)}
        last, number = max(numbers.items())
        if part == "1" and number + 1 in _LAST_OF_A_BLOCK and last + 1 in self.worded:
            found[last + 1] = number + 1
        return found
