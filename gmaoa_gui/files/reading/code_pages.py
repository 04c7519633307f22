"""Guessing the code page of text that is not Unicode."""

import re
import unicodedata
from itertools import islice, pairwise

# Each page with the accented letters of the languages that are written in it.
_LATIN = {
    "cp1252": "äöüßé àâçéèêëîïôùûœ áéíñóúü áàâãçéêíóôõú àèéìíòóùçï åäöé æøåé áéëïóöü",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıöşüâi̇",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "mac_roman": "äöüßé àâçéèêëîïôùûœ áéíñóúü áàâãçéêíóôõú åäöé",
    "cp850": "äöüßé àâçéèêëîïôùû áéíñóúü",
}
_OTHERS = [
    *("cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253"),
    *("cp1255", "cp1256", "cp874", "koi8_r", "cp866"),
]
CODE_PAGES = [*list(_LATIN)[:4], *_OTHERS, *list(_LATIN)[4:]]

_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\x7a\x80-\xff]{0,60}")
_BETWEEN_WORDS = "²³¹“”„«»£§½¼¾¿¡®©™№"
_SIGNS = _BETWEEN_WORDS + "µ°±×÷·–—‘’€‰ºª…\u00a0"
_SAMPLE = 200


def likely_pages(content: bytes) -> list[tuple[str, str]]:
    """Return pages, the likeliest first, each with its reading of the words that are not ASCII.

    The library ranks them. A few labels give it little to go on, so a reading that no language
    spells moves to the back, and the commonest page of all moves to the front if it makes sense.
    """
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 30) if first else 0
    found = _WORD.finditer(content[start : start + 200_000])
    words = b" ".join(dict.fromkeys(match[0] for match in islice(found, _SAMPLE)))
    # It judges no language from less than a line or two.
    sample = (words + b" ") * (1 + 300 // (len(words) + 1))
    matches = from_bytes(sample, cp_isolation=CODE_PAGES, threshold=1.0, enable_fallback=False)
    ranked = [
        page for match in matches for page in CODE_PAGES if page in match.could_be_from_charset
    ]
    readings = {page: words.decode(page, "replace") for page in [*ranked, *CODE_PAGES]}
    spelt = [page for page, text in readings.items() if _is_spelt(text, page)]
    spelt.sort(key=lambda page: (page != "cp1252", page in CODE_PAGES[-4:]))
    distinct: dict[str, str] = {}
    for page in spelt or ranked[:1] or ["cp1252"]:
        distinct.setdefault(readings[page], page)
    return [(page, text) for text, page in distinct.items()]


def _is_spelt(text: str, page: str) -> bool:
    strange = {c for c in text if not c.isascii() and c not in _SIGNS}
    if re.search(rf"[^\W\d_][{_BETWEEN_WORDS}][^\W\d_]", text):
        return False
    # These are Hungarian ő and Czech ů and ě, in places where no Western language has the letters.
    if page == "cp1252" and re.search(r"õ(?!e)|[ùì]\w", text):
        return False
    capitals = [{a, b} for a, b in pairwise(text) if a.islower() and b.isupper()]
    if any(pair & strange if page in _LATIN else pair <= strange for pair in capitals):
        return False
    if page in _LATIN:
        letters = set("".join(strange).lower())
        is_sparse = not re.search(r"[^\x00-\x7f]{4}|(^| )[^\x00-\x7f]{2,3}( |$)", text)
        return is_sparse and any(letters <= set(own) for own in _LATIN[page].split())
    return all(_is_usual(c, page) for c in strange) and not re.search(
        r"[a-z][^\x00-\x7f][a-z]", text
    )


def _is_usual(character: str, page: str) -> bool:
    """East Asian pages keep their everyday characters in the first rows."""
    rows = {"gb18030": (0xA1, 0xD7), "cp932": (0x81, 0x98), "cp949": (0xA1, 0xC8)}
    rows["cp950"] = (0xA1, 0xC6)
    if page not in rows:
        is_letter = unicodedata.category(character)[0] in "LM"
        return is_letter and not unicodedata.name(character).startswith("LATIN")
    code = character.encode(page, "replace")
    is_extension = page in ("gb18030", "cp949") and code[-1] < 0xA1
    return len(code) == 2 and rows[page][0] <= code[0] <= rows[page][1] and not is_extension
