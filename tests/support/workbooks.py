"""Workbooks of each kind, made from rows of cells."""

import io

import openpyxl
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
