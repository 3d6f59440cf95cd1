"""Workbooks of each kind, made from rows of cells."""

import io

import numpy as np
import openpyxl
import pandas as pd
import xlwt
from odf import opendocument, table, text


def saved(kind, rows):
    """A cell is a value, or a pair of a value and its format."""
    cells = [[cell if isinstance(cell, tuple) else (cell, "General") for cell in r] for r in rows]
    buffer = io.BytesIO()
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row, line in enumerate(cells, 3):
            for column, (value, code) in enumerate(line, 2):
                book.active.cell(row, column, value).number_format = code
    elif kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row, line in enumerate(cells, 2):
            for column, (value, code) in enumerate(line, 1):
                value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    else:
        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
        sheet.addElement(blank := table.TableRow(numberrowsrepeated=2))
        blank.addElement(table.TableCell())
        for line in cells:
            sheet.addElement(row := table.TableRow())
            row.addElement(table.TableCell())
            for value, code in line:
                row.addElement(ods_cell(value, code))
        book.spreadsheet.addElement(sheet)
    book.save(buffer)
    return buffer.getvalue()


def ods_cell(value, code):
    if str(value).startswith("="):
        return table.TableCell(formula=f"of:{value}")
    if isinstance(value, str):
        cell = table.TableCell(valuetype="string")
    else:
        cell = table.TableCell(valuetype="percentage" if code[-1] == "%" else "float", value=value)
    cell.addElement(text.P(text=str(value) + "".join(code.split('"')[1:2])))
    return cell


def sheets_of(result, folder):
    """The plan's workbook as another program reads it: each table, and the summary's lines."""
    result.save_plan(folder / "plan.xlsx")
    sheets = pd.read_excel(folder / "plan.xlsx", sheet_name=None, dtype=object, engine="openpyxl")
    sheets = {
        name: each.map(lambda cell: np.nan if cell == "" else cell) for name, each in sheets.items()
    }
    return sheets, dict(sheets["Summary"].dropna().to_numpy().tolist())


def lines_and_total(sheet):
    assert sheet.iloc[-1, 0] == "Total"
    return sheet.iloc[:-1], sheet.iloc[-1]
