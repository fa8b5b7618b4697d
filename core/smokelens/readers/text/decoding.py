"""Bytes in any common encoding and line end, to blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.table import Choice

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHERS = ("cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5")
_USUAL_SIGNS = re.compile(r"°[CFKNEW]|µ[gms]|m[²³]|[a-z][äöüéèñ]")
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")
SNIFF_BYTES = 2**18


@dataclass(frozen=True)
class Encoding:
    name: str
    choice: Choice | None = None  # where the name is a guess


def detect_encoding(head: bytes, stated: str | None = None) -> Encoding:
    """Return the encoding of a file that starts with `head`."""
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return Encoding(marked)
    if stated:
        try:
            b"1,2\n".decode(stated, "replace")
        except (LookupError, ValueError) as error:
            raise SmokeLensError(
                f"{stated!r} is not a known text encoding.", "Give a name such as utf-8 or cp1252."
            ) from error
        return Encoding(stated)
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = head[:512].decode(name, "replace")
        if sum(" " <= letter <= "~" or letter in "\t\r\n" for letter in start) > 0.7 * len(start):
            return Encoding(name)
    only_zeros = head.startswith(b"\x00") and not head.strip(b"\x00")
    if only_zeros or len(_CONTROLS.findall(head[:4096])) > 0.03 * len(head[:4096]) + 2:
        raise SmokeLensError(
            "The file is not text, nor a binary format that SmokeLens reads (netCDF, Excel, Parquet, zip).",
            "Export the data as CSV or ICARTT from the program that wrote it.",
        )
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    # A few damaged bytes in a file that is otherwise UTF-8 do not make it a code page.
    if 2 * text.count("\ufffd") <= len(re.findall(r"[^\x00-\x7f]", text)):
        return Encoding("utf-8")
    name = _code_page(head)
    return Encoding(name, Choice("encoding", "Which encoding is the text in?", _WESTERN + _OTHERS, name))


def _code_page(head: bytes) -> str:
    """Statistical detection needs words in another script; on a lone ° or µ it guesses wildly."""
    if re.search(rb"[\x80-\xff]{4}", head):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
        if best := from_bytes(lines, cp_isolation=["cp1252", *_OTHERS]).best():
            return best.encoding
    return max(_WESTERN, key=lambda name: len(_USUAL_SIGNS.findall(head.decode(name, "replace"))))


class LineDecoder:
    """Takes bytes in pieces of any size and gives whole lines, in UTF-8 and ending in a line feed."""

    def __init__(self, encoding: str) -> None:
        self._decoder = codecs.getincrementaldecoder(encoding)("replace")
        self._keeps_ascii = b"1,2\n".decode(encoding, "replace") == "1,2\n"
        self._rest = b""

    def feed(self, data: bytes) -> bytes:
        if not (self._keeps_ascii and data.isascii() and not self._decoder.getstate()[0]):
            try:
                data = self._decoder.decode(data).replace("\ufeff", "").encode("utf-8", "replace")
            except UnicodeError as error:
                raise SmokeLensError(
                    "The text is not in the stated encoding.", "Give another encoding, or none."
                ) from error
        text = self._rest + data
        for padding in (b"\x00", b"\x1a", b"\x1f"):
            if padding in text:
                text = text.replace(padding, b"")
        held = b""
        if b"\r" in text:
            # A carriage return at the very end may be the first half of a line end.
            body = text.rstrip(b"\r")
            held = text[len(body) :][:2]
            text = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        limits.check_lines(text)
        end = text.rfind(b"\n") + 1
        self._rest = text[end:] + held
        return text[:end]

    def finish(self) -> bytes:
        """Return the last line, with a line feed only if the file ended it."""
        return self._rest.rstrip(b"\r") + (b"\n" if self._rest.endswith(b"\r") else b"")


def line_blocks(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Yield blocks of whole lines. Only the last can lack its final line feed."""
    decoder = LineDecoder(encoding)
    block = b""
    for chunk in chunks:
        if block:
            yield block
        block = decoder.feed(chunk)
    if block := block + decoder.finish():
        yield block
