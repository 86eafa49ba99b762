"""Fills the marked places of a Markdown page."""

import re
from collections.abc import Mapping

PLACE = re.compile(r"(<!-- measured: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def fill(page: str, parts: Mapping[str, str]) -> str:
    """A place for which there is no part is emptied, so that a page holds only one run. A part for
    which there is no place goes to the one called "others"."""
    places = {place[2] for place in PLACE.finditer(page)}
    texts = {**parts, "others": "\n\n".join(parts[name] for name in parts if name not in places)}
    return PLACE.sub(
        lambda place: f"{place[1]}{texts.get(place[2], 'Not measured.')}\n{place[3]}", page)


def pictures(page: str) -> list[str]:
    return re.findall(r"\]\(performance/([\w-]+\.svg)\)", page)
