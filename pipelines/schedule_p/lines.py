"""Schedule P lines, and the RBC lines of business (lobs) that they add up to."""

SUMMARY = "SUMMARY"

LINE_NAMES = {
    "A": "Homeowners/farmowners",
    "B": "Private passenger auto liability",
    "C": "Commercial auto liability",
    "D": "Workers' compensation",
    "E": "Commercial multiple peril",
    "F1": "Medical professional liability, occurrence",
    "F2": "Medical professional liability, claims-made",
    "G": "Special liability",
    "H1": "Other liability, occurrence",
    "H2": "Other liability, claims-made",
    "I": "Special property",
    "J": "Auto physical damage",
    "K": "Fidelity/surety",
    "L": "Other",
    "M": "International",
    "N": "Nonproportional reinsurance, property",
    "O": "Nonproportional reinsurance, liability",
    "P": "Nonproportional reinsurance, financial lines",
    "R1": "Products liability, occurrence",
    "R2": "Products liability, claims-made",
    "S": "Financial and mortgage guaranty",
    "T": "Warranty",
    "U": "Pet insurance",
    SUMMARY: "All lines",
}

_MERGED = {"H1": "H", "H2": "H", "R1": "R", "R2": "R", "N": "NP", "P": "NP", "U": "I"}
LOB_OF_LINE = {line: _MERGED.get(line, line) for line in LINE_NAMES if line != SUMMARY}
LOBS = tuple(dict.fromkeys(LOB_OF_LINE.values()))
