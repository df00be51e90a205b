"""Recalculate a workbook in LibreOffice."""

import os
import shutil
import subprocess

import openpyxl
import pytest


def values_of(path):
    """The stored number of every cell that has one, by sheet and address."""
    workbook = openpyxl.load_workbook(path, data_only=True)
    cells = ((sheet.title, cell) for sheet in workbook for row in sheet for cell in row)
    return {
        (title, cell.coordinate): cell.value
        for title, cell in cells
        if cell.data_type in "ne" and cell.value is not None
    }


def formulas_of(path):
    return {
        (sheet.title, cell.coordinate)
        for sheet in openpyxl.load_workbook(path)
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    }


def find_cell(sheet, label, heading):
    """In the first row with that label, under the first column with that heading."""
    row = next(row for row in sheet if label in (row[0].value, row[1].value))
    return row[next(cell.column for each in sheet for cell in each if cell.value == heading) - 1]


def recalculated(workbooks, folder):
    """The values of each openpyxl workbook. Saving one drops its stored values, so each is worked out anew."""
    if not (soffice := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    paths = [folder / f"changed-{number}.xlsx" for number in range(len(workbooks))]
    for workbook, path in zip(workbooks, paths, strict=True):
        workbook.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "recalculated", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [values_of(folder / "recalculated" / path.name) for path in paths]
