"""What a page folds away, moved to an appendix, since paper has nothing to click.

Each outermost ``<details>`` leaves a line in its place that points to a numbered entry, and the
entry points back. Three kinds stay where they are, opened: a fold within another, one that is open
on the page, and one that holds only links, which would be a pointer to pointers.
"""

from copy import copy

from bs4 import BeautifulSoup, PageElement, Tag

from relkit.reports.notebook import HEADINGS

#: Beside folded code, what is for the screen alone: downloads, buttons and text for the ear.
SCREEN_ONLY = "rk-download", "rk-cite", "rk-hidden"


def drop_screen_only(page: BeautifulSoup) -> None:
    """Remove all that has no meaning on paper."""
    for tag in page.find_all(_is_screen_only):
        tag.extract()


def move_folds(page: BeautifulSoup, letter: str) -> list[Tag]:
    """Take the folds out of a page, and return them as the entries of an appendix.

    A pointer has the class ``pdf-pointer`` and an entry ``pdf-entry``. Both have the entry's
    number, such as "A.3", as ``data-number``. An entry has the heading from under which it came as
    its ``pdf-origin``.
    """
    entries: list[Tag] = []
    origin = None
    for tag in page.find_all(("details", *HEADINGS)):
        if tag.find_parent(_is_moved):
            continue
        if tag.name in HEADINGS:
            origin = tag
        elif _is_moved(tag):
            number = {"data-number": f"{letter}.{len(entries) + 1}"}
            pointer = page.new_tag("div", attrs={"class": "pdf-pointer", **number})
            pointer.extend(_title(tag))
            if is_finding(tag):
                pointer["data-finding"] = tag["id"]
            entry = page.new_tag("div", attrs={"class": "pdf-entry", **number})
            entry.append(page.new_tag("span", attrs={"class": "pdf-origin"}))
            entry.find_all("span")[0].extend(_copied(origin) if origin else [])
            entry.append(tag.replace_with(pointer))
            entries.append(entry)
    return entries


def is_finding(tag: Tag) -> bool:
    """Tell whether an element is the card of a finding."""
    return "rk-finding" in tag.get_attribute_list("class")


def _is_screen_only(tag: Tag) -> bool:
    classes = tag.get_attribute_list("class")
    if tag.name == "details" and "report-code" in classes:
        return True
    return tag.name in ("style", "script") or any(name in SCREEN_ONLY for name in classes)


def _is_moved(tag: Tag) -> bool:
    return tag.name == "details" and not tag.has_attr("open") and not _only_links(tag)


def _only_links(fold: Tag) -> bool:
    inside = [tag for tag in fold.find_all(recursive=False) if tag.name != "summary"]
    if len(inside) != 1 or not inside[0].find("a"):
        return False
    return bool({"rk-index", "rk-note"} & set(inside[0].get_attribute_list("class")))


def _title(fold: Tag) -> list[PageElement]:
    summary = fold.find("summary")
    return _copied(summary.find(HEADINGS) or summary) if summary else []


def _copied(tag: Tag) -> list[PageElement]:
    """Copies of what an element holds, without the anchors, which stay with the original."""
    twin = copy(tag)
    for inner in twin.find_all(id=True):
        del inner["id"]
    return list(twin.contents)
