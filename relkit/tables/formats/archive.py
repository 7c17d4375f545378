"""The zip archive that holds a workbook or a Word document, opened within a limit."""

import io
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from relkit.errors import InputError

MAX_UNPACKED_BYTES = 20_000_000


def is_archive(data: bytes) -> bool:
    """Whether a file starts as a zip archive does."""
    return data.startswith(b"PK\x03\x04")


@contextmanager
def opened(data: bytes) -> Iterator[ZipFile]:
    """The archive's parts. Any failure to read them becomes an `InputError`."""
    try:
        with ZipFile(io.BytesIO(data)) as parts:
            # zipfile never unpacks more than the size declared here.
            if sum(part.file_size for part in parts.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
                )
            yield parts
    except InputError:
        raise
    except Exception as error:  # the zip and XML parsers raise errors of many kinds
        raise InputError(
            f"not a readable .xlsx workbook or .docx document ({type(error).__name__}); "
            "save it again, or as CSV"
        ) from None


def main_part(parts: ZipFile) -> str:
    """The name of the part that holds the document or the workbook, or "" if none is named."""
    from defusedxml.ElementTree import fromstring

    names = parts.namelist()
    relationships = fromstring(parts.read("_rels/.rels")) if "_rels/.rels" in names else ()
    named = [
        posixpath.normpath(each.get("Target", "")).lstrip("/")
        for each in relationships
        if each.get("Type", "").endswith("/officeDocument")
    ]
    return next((x for x in (*named, "word/document.xml", "xl/workbook.xml") if x in names), "")


def main_element(parts: ZipFile) -> str:
    """The name of the main part's outermost element, such as ``document`` or ``workbook``."""
    from defusedxml.ElementTree import iterparse

    if not (name := main_part(parts)).endswith(".xml"):
        return ""
    with parts.open(name) as part:
        _, root = next(iterparse(part, events=("start",)))
    return str(root.tag.rpartition("}")[2])


def advice_for(parts: ZipFile) -> str:
    """What an archive that no format reads is, and how to convert it."""
    names = parts.namelist()
    if "content.xml" in names or "mimetype" in names:
        return "an OpenDocument file (.ods or .odt); save it as .xlsx, .docx or CSV"
    if main_part(parts).endswith(".bin"):
        return "a binary workbook (.xlsb); save it as .xlsx or CSV"
    if any(name.startswith("ppt/") for name in names):
        return "a PowerPoint file; copy the table out of it and paste it into a text file"
    return "a zip archive with no .xlsx workbook or .docx text in it; unpack it, or export CSV"
