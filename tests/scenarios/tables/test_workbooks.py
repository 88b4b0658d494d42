import io
import zipfile
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

from scenarios import InputError
from tests.support.tables import table


def workbook(change=None, **sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[-1])
    book.save(saved)
    return saved.getvalue()


def test_typed_cells_formats_and_merged_cells_are_read_as_they_show():
    rows = [
        ["Shelters"],
        [],
        ["id", "x", "y", "Demand (g)", "due", "service", "priority", "split"],
        [7, 1.25, 2, 1500, time(9, 30), timedelta(seconds=90), "a", True],
        [8.0, "3,5", 4, "#N/A", datetime(2026, 5, 2), time(0, 2), None, False],
    ]

    def dress(sheet):
        sheet["A4"].number_format = "000"
        sheet.merge_cells("G4:G5")

    found = table(workbook(dress, Notes=[["Read me"]], Sites=rows), keys={"start": "2026-05-01 9:00"}).targets
    assert [(t.id, t.at[0], t.demand, t.due, t.service, t.priority, t.split) for t in found] == [
        ("007", 1.25, {"mass": 1.5}, 30, 1.5, "A", True),
        ("8", 3.5, {}, 15 * 60, 2, "A", False),
    ]


def test_a_format_gives_a_unit_an_ids_letters_or_a_times_colon():
    def dress(sheet):
        for cell, form in {"A2": '"SH-"000', "A3": "0.00", "D2": '0 "g"', "E2": "00\\:00"}.items():
            sheet[cell].number_format = form

    rows = [["id", "x", "y", "demand", "due"], [7, 1, 1, 600, 930], [1.1, 1, 1, 2, timedelta(hours=10.5)]]
    found = table(workbook(dress, S=rows), keys={"start": "9:00"}).targets
    assert [(t.id, t.demand["mass"], t.due) for t in found] == [("SH-007", 0.6, 30), ("1.10", 2, 90)]


def test_sheet_chooses_among_several_tables():
    book = workbook(May=[["x", "y"], [1, 1]], June=[["x", "y"], [2, 2]])
    assert table(book, sheet="june").targets[0].at == (2, 2, 0)
    with pytest.raises(InputError, match=r"`sheet`.*May, June"):
        table(book)
    with pytest.raises(InputError, match="Did you mean 'June'"):
        table(book, sheet="Jun")


def test_a_formula_with_no_result_is_not_taken_for_a_blank():
    with pytest.raises(InputError, match="sheet S, line 2: demand: this formula has no result"):
        table(workbook(S=[["x", "y", "demand"], [1, 1, "=A2*2"]]))


def test_a_damaged_or_swollen_workbook_is_refused():
    with pytest.raises(InputError, match="damaged"):
        table(workbook(S=[["x", "y"]])[:-40])
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000))
    with pytest.raises(InputError, match="unpacks to over"):
        table(packed.getvalue())
