"""From a text file's bytes to UTF-8."""

from __future__ import annotations

import codecs
import re
import unicodedata

from ...base.errors import InputError
from ..diagnostics import quoted

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Mac)",
}
"""The encodings to offer, with their everyday names. Any other that Python knows works too."""

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_SAMPLE = 2**16
_WESTERN_SIGNS = "€£¥°µ±²³§©®™–—‘’“”„…•×·«»¼½¾ºª\xa0"

# Letters that make up most running text in each script. Bytes read in the wrong code page
# scatter over the rest of it.
_USUAL_LETTERS = {
    "cp1252": rb"[\x8a\x8e\x9a\x9c\x9e\xc0-\xcf\xd1-\xdc\xdf-\xef\xf1-\xfc]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
}
_RARE_JAMO = (
    "[\u1101\u1104\u1108\u110a\u110d"
    "\u11a9\u11aa\u11ac-\u11ae\u11b0-\u11b6\u11b9-\u11bb\u11bd-\u11c2]"
)
_CYRILLIC_WORD = rb"(?<![\x80-\xff])[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]+(?![\x80-\xff])"


def to_utf8(content: bytes, filename: str, chosen: str | None) -> tuple[bytes, str, str]:
    """The content in UTF-8, the encoding it had, and a note if that is a guess.

    A byte-order mark is believed before the user's choice.
    """
    if content.startswith(codecs.BOM_UTF8):
        content, chosen = content[len(codecs.BOM_UTF8) :], None
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding := marked or chosen or _unmarked_utf16(content):
        return _decode(content, filename, encoding).encode(errors="replace"), encoding, ""
    if content.isascii() or _decodes(content, "utf-8"):
        return content, "utf-8", ""

    sample = b"\n".join(_foreign_passages(content))
    loose = sample.decode(errors="replace")
    stray = loose.count("\ufffd")
    if len(re.findall("[\xa0-\xff\u2013-\u20ac]", loose)) >= max(stray, 1):
        text = content.decode(errors="surrogateescape").translate(_stray_bytes())
        note = "some characters are not UTF-8 like the rest, and were read as Windows-1252."
        return text.encode(), "utf-8", note
    encoding = _guess(sample)
    text = content.decode(encoding, errors="replace")
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", sample.decode(encoding, errors="replace"))
    note = (
        f"the text encoding is not stated, and was taken to be {ENCODINGS[encoding]}. "
        f"If {quoted(word[0] if word else '')} looks wrong, choose another encoding."
    )
    return text.encode(), encoding, note


def _decode(content: bytes, filename: str, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError(encoding)
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{filename}, row {line}: this is not {encoding} text. The file is damaged, or "
            "has another encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{filename}: {quoted(encoding)} is not a text encoding. Try utf-8 or cp1252."
        ) from None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked_utf16(content: bytes) -> str:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _foreign_passages(content: bytes) -> list[bytes]:
    """The first cells that hold more than ASCII. Numbers would only blur a guess."""
    passages: list[bytes] = []
    for start in range(0, len(content), _SAMPLE):
        block = content[start : start + _SAMPLE]
        if not block.isascii():
            cells = re.split(rb'[\r\n\t,;"]', block)
            passages += [cell for cell in cells if not cell.isascii()]
        if len(passages) > 500:
            break
    return [cell for cell in passages[:500] if len(cell) < 2000]


def _stray_bytes() -> dict[int, str]:
    return {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(0x80, 0x100)}


def _guess(sample: bytes) -> str:
    """Statistics need more text than a table of numbers holds, so plain signs come first."""
    signs = _WESTERN_SIGNS.encode("cp1252")
    unusual = re.sub(_USUAL_LETTERS["cp1252"], b"", sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    if in_runs <= foreign / 3:
        if re.search(rb"[a-z][\xa3\xb3\xb9][a-z]|[\x8c\x8f\x9d\x9f\xa3\xb3][a-z]{2}", sample):
            return "cp1250"
        if unusual.translate(None, signs).isascii():
            return "cp1252"
    elif re.sub(_CYRILLIC_WORD, b"", sample).translate(None, signs + b"\xb9").isascii():
        return "cp1251"
    fitting = [
        encoding
        for encoding in ("cp949", "gbk", "cp932")
        if re.sub(_USUAL_LETTERS[encoding], b"", sample).isascii() and _decodes(sample, encoding)
    ]
    if "cp949" in fitting and ("gbk" not in fitting or _sounds_korean(sample.decode("cp949"))):
        return "cp949"
    if others := [encoding for encoding in fitting if encoding != "cp949"]:
        return others[0]

    from charset_normalizer import from_bytes

    legacy = {codecs.lookup(name).name: name for name in ENCODINGS if not name.startswith("utf")}
    best = from_bytes(sample, cp_isolation=list(legacy)).best()
    return legacy.get(codecs.lookup(best.encoding).name, "cp1252") if best else "cp1252"


def _sounds_korean(text: str) -> bool:
    """Chinese read as Korean is valid too, but full of doubled consonants and rare endings."""
    if re.search("[가-힣] [가-힣]", text):  # Chinese has no spaces between words
        return True
    jamo = unicodedata.normalize("NFD", text)
    rare = re.findall(_RARE_JAMO, jamo)
    return len(rare) < len(re.findall("[가-힣]", text)) / 6
