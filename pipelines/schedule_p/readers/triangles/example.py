"""An invented book to try `schedule-p review` on, laid out as it would be in a spreadsheet."""

import numpy as np

FILE_NAME = "example-review.csv"
_YEARS = np.arange(2017, 2025)
_PREMIUM = np.array([8200, 8600, 9100, 9400, 10300, 11200, 11900, 12500])
_LOSS_RATIOS = np.array([0.64, 0.69, 0.66, 0.58, 0.67, 0.72, 0.70, 0.68])
# Each ultimate as a share of ultimate loss, and the share of what is to come that is still to come a year later.
_PATTERNS = {"Paid loss": (1.0, 0.72), "Reported loss": (1.0, 0.55), "Paid ALAE": (0.15, 0.78)}


def example_review_file() -> dict[str, str]:
    """The file's name and content."""
    ages = np.arange(1, len(_YEARS) + 1)
    # Uneven payments, so that the averages differ.
    noise = 1 + 0.12 * np.sin(np.add.outer(5 * ages, 2 * ages**2))
    rows: list[list[object]] = []
    for title, (share, decay) in _PATTERNS.items():
        triangle = np.outer(share * _PREMIUM * _LOSS_RATIOS, (1 - decay) * decay ** (ages - 1)) * noise
        rows += [[f"{title} ($000)"], ["Accident year", *12 * ages]]
        for index, (year, amounts) in enumerate(zip(_YEARS, triangle.cumsum(axis=1).round().astype(int), strict=True)):
            rows.append([year, *amounts[: len(ages) - index]])
        rows.append([])
    rows += [["Accident year", "Earned premium"], *map(list, zip(_YEARS, _PREMIUM, strict=True))]
    return {FILE_NAME: "".join(",".join(map(str, row)) + "\n" for row in rows)}
