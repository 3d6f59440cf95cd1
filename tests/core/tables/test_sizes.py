"""Files that are too large or are not tables."""

import io
import subprocess
import sys
import zipfile

import pyarrow as pa
import pytest
import xlrd
import xlsxwriter
import xlwt
from pyarrow import parquet

from dmrcs.core.base.errors import InputError
from dmrcs.core.tables import sizes
from dmrcs.core.tables.formats.styles import read_styles
from dmrcs.core.tables.reader import peek

# Reads each file under a cap on memory, which the unpacking process inherits.
CAPPED = """
import pathlib, resource, sys
from dmrcs.core.base.errors import InputError
from dmrcs.core.tables.reader import peek
resource.setrlimit(resource.RLIMIT_DATA, (1500 * 2**20,) * 2)
for path in map(pathlib.Path, sys.argv[1:]):
    try:
        print(path.name, "was read:", peek(path.read_bytes(), path.name).others.shape)
    except InputError as error:
        print(error)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""


def archive(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, blocks in parts.items():
            with packed.open(name, "w") as part:
                part.writelines(blocks)
    return buffer.getvalue()


def far_cell(address):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "age")
        sheet.write(address, 1)
    return buffer.getvalue()


def far_cell_in_xls():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    sheet.write(0, 0, "age")
    sheet.write(65535, 255, 1)
    book.save(buffer)
    return buffer.getvalue()


def ods(rows, columns, manifest=b"<manifest:manifest/>"):
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
        "</table:table-row></table:table></office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    return archive(
        {
            "mimetype": [b"application/vnd.oasis.opendocument.spreadsheet"],
            "META-INF/manifest.xml": [manifest],
            "content.xml": [content.encode()],
        }
    )


def repetitive_parquet(text, rows):
    column = pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int8()), rows), [text])
    buffer = io.BytesIO()
    parquet.write_table(pa.table({"a": column}), buffer, compression="zstd", store_schema=False)
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_huge_files_are_refused_under_a_memory_cap(tmp_path):
    files = {
        "corner.xlsx": far_cell("XFD1048576"),
        "far.xlsx": far_cell("T1000000"),
        "wide.xlsx": far_cell("XFD2"),
        "corner.xls": far_cell_in_xls(),
        "packed.xlsx": archive({"xl/workbook.xml": [bytes(2**20)] * 301}),
        "repeated.ods": ods(1_000_000, 16_000),
        "repeated_less.ods": ods(90_000, 1_000),
        "rows.parquet": repetitive_parquet("x", sizes.ROWS + 1),
        "text.parquet": repetitive_parquet("x" * 500_000, 1_000_000),
        "bytes.csv": b"1" * (sizes.FILE_BYTES + 1),
        "rows.csv": b"a\n" + b"1\n" * (sizes.ROWS + 1),
        "columns.csv": b"a," * sizes.COLUMNS + b"a\n1\n",
        "commas.csv": b"," * (sizes.CELLS + 1),
        "ragged.csv": b"a," * 900 + b"\n1" * 1_000_000,
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    *messages, megabytes = done.stdout.splitlines()
    for name, message in zip(files, messages, strict=True):
        assert message.startswith(name)
        assert "the limit of" in message
    assert int(megabytes) < 1100


def test_the_gap_before_a_stray_cell_is_not_searched_for_formats(tmp_path, monkeypatch):
    """It holds 17 million cells, which take half a minute to visit."""
    (tmp_path / "f.xls").write_bytes(far_cell_in_xls())
    cell, rows = xlrd.sheet.Sheet.cell, set()

    def visited(sheet, row, column):
        rows.add(row)
        assert row in (0, 65535)
        return cell(sheet, row, column)

    monkeypatch.setattr(xlrd.sheet.Sheet, "cell", visited)
    read_styles(str(tmp_path / "f.xls"))
    assert rows == {0, 65535}


def test_a_part_that_is_larger_than_it_claims_is_refused():
    content = bytearray(archive({"xl/workbook.xml": [bytes(2**20)] * 8}))
    size = content.rindex(b"PK\x01\x02") + 24
    content[size : size + 4] = (100).to_bytes(4, "little")
    with pytest.raises(InputError, match="damaged"):
        peek(bytes(content), "f.xlsx")


def test_a_workbook_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(sizes, "UNPACKING_SECONDS", 0)
    with pytest.raises(InputError, match="did not open within"):
        peek(ods(20_000, 50), "f.ods")


ENCRYPTED_ODS = (
    b"<manifest:manifest><manifest:file-entry><manifest:encryption-data>"
    b"</manifest:encryption-data></manifest:file-entry></manifest:manifest>"
)
NOT_TABLES = [
    (b"%PDF-1.7\n1 0 obj", "is a PDF"),
    (b"\x89PNG\r\n\x1a\n\0\0", "is an image"),
    (b"\xff\xd8\xff\xe0\0\x10JFIF", "is an image"),
    (b"", "is empty"),
    (b"\xef\xbb\xbf \r\n,,\r\n", "is empty"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "password"),
    (ods(1, 1, ENCRYPTED_ODS), "password"),
    (archive({"word/document.xml": [b"<w/>"]}), "a document"),
    (b"<html><table><tr><td>1", "web page"),
    (b"\x1f\x8b\x08\0", "compressed archive"),
    (bytes(range(256)), "not text"),
    (far_cell("A2")[:-100], "damaged"),
]


@pytest.mark.parametrize(("content", "cause"), NOT_TABLES, ids=[cause for _, cause in NOT_TABLES])
def test_what_is_not_a_table_is_named(content, cause):
    with pytest.raises(InputError, match=rf"^f\.xlsx.*{cause}"):
        peek(content, "f.xlsx")
