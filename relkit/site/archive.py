"""The notebooks with their data, as one download, for a book whose papers are not in relkit."""

import io
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from relkit.site.contents import CHAPTER_FOLDER, Book
from relkit.site.fingerprints import files_under

ADDRESS = "downloads/notebooks.zip"
#: Only these kinds of file in a data folder are published. A copy of the paper may lie there too.
DATA = ".toml", ".csv"


def archive(book: Book) -> bytes:
    """Return a zip file of the settings, the chapters and their data, which has no dates in it."""
    sources, folders = book.sources, book.sources.data_folders()
    files = {path.name: path for path in (sources.config, sources.toc)}
    for key in book.chapters:
        files[f"{CHAPTER_FOLDER}{key}.ipynb"] = sources.notebook(key)
        for path in files_under(folders[key]) if key in folders else ():
            if path.suffix in DATA:
                files[f"papers/{key}/{path.relative_to(folders[key]).as_posix()}"] = path
    packed = io.BytesIO()
    with ZipFile(packed, "w") as zipped:
        for name, path in files.items():
            entry = ZipInfo(f"{book.id}/{name}")
            entry.external_attr = 0o644 << 16  # its permissions
            zipped.writestr(entry, path.read_bytes(), ZIP_DEFLATED)
    return packed.getvalue()
