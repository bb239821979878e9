"""The words of a unit label, such as "$/t" or "in thousands of euros"."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from math import nan
from typing import NamedTuple

from xlbatch.inputs.schema.spelling import folded


class Kind(Enum):
    """What a word in a label measures."""

    MASS = auto()
    VOLUME = auto()
    AREA = auto()
    POWER = auto()
    TIME = auto()
    MONEY = auto()
    SHARE = auto()
    SCALE = auto()  # such as "thousand"
    COUNT = auto()  # such as "batch" or "unit"
    UNKNOWN = auto()


class Term(NamedTuple):
    """One unit in a label."""

    kind: Kind
    name: str
    size: float = 1  # in kg, L, m², kW or hours; NaN where the word has more than one meaning
    scale: float = 1  # 1000 for k$


class Label(NamedTuple):
    """The units above and below the fraction bar."""

    above: tuple[Term, ...] = ()
    below: tuple[Term, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        """All of the units."""
        return self.above + self.below


def _terms(kind: Kind, sizes: dict[str, float]) -> dict[str, Term]:
    """Maps each spelling in a group, and its plural, to the term named by the first spelling."""
    terms: dict[str, Term] = {}
    for group, size in sizes.items():
        term = Term(kind, group.split()[0].replace("_", " "), size)
        for word in map(folded, group.replace("_", "").split()):
            terms |= {word: term, f"{word}s": term} if len(word) > 1 else {word: term}
    return terms


# fmt: off
_CODES_OF_SIGN = {
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP BRL", "€": "EUR", "£": "GBP", "¥": "JPY CNY",
    "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "kr": "SEK NOK DKK", "zł": "PLN", "Kč": "CZK",
    "Fr": "CHF", "Rp": "IDR", "Rs": "INR PKR LKR", "฿": "THB", "₪": "ILS",
}
_CURRENCIES = [*_CODES_OF_SIGN, *" ".join(_CODES_OF_SIGN.values()).split(), "ZAR", "HUF", "AED",
               "$ dollar", "€ euro", "¥ yen", "CNY rmb yuan", "₹ rupee"]
_WORDS = {
    **_terms(Kind.MONEY, dict.fromkeys(_CURRENCIES, 1)),
    **_terms(Kind.MASS, {
        "mg milligram": 1e-6, "g gram gramme": 1e-3, "kg kilo kilogram kilogramme": 1,
        "t mt te tonne metric_ton metric_tonne": 1e3, "kt kilotonne": 1e6, "ton": nan,
        "lb pound": 0.45359237, "oz ounce": 0.028349523125, "short_ton us_ton": 907.18474,
        "long_ton": 1016.0469088}),
    **_terms(Kind.VOLUME, {
        "mL millilitre milliliter cm³": 1e-3, "L ltr litre liter dm³": 1,
        "hL hectolitre hectoliter": 100, "m³ kl cbm cubic_metre cubic_meter": 1e3,
        "ft³": 28.316846592, "gal gallon": nan, "US_gal us_gallon": 3.785411784,
        "imp_gal imp_gallon imperial_gal imperial_gallon uk_gal uk_gallon": 4.54609}),
    **_terms(Kind.AREA, {"m² sqm": 1, "cm²": 1e-4, "ft² sqft": 0.09290304}),
    **_terms(Kind.POWER, {"kW": 1, "hp": nan}),
    **_terms(Kind.TIME, {
        "s sec second": 1 / 3600, "min minute": 1 / 60, "h hr hour": 1, "day d": 24,
        "week wk": 168, "month mo mth": 730, "quarter qtr": 2190, "year yr y annum": 8760,
        "period": nan, "shift": nan}),
    **_terms(Kind.SHARE, {"% percent pct": 0.01, "fraction": 1}),
    **_terms(Kind.SCALE, {
        "k thousand 000 1000 tsd": 1e3, "M mm mn mio million": 1e6, "bn billion": 1e9,
        "lakh": 1e5, "crore": 1e7, "¢ ct cent": 0.01}),
    **_terms(Kind.COUNT, {"unit each": 1, "batch batches": 1, "size": 1}),
}
_REWRITTEN = [(re.compile(pattern), words) for pattern, words in {
    r"\[?\bh+\]?:mm(:ss)?": "h", r"(?<![\d.])1[,.' ]000\b": "1000", r"[,'](?=000)": " ",
    r"\^(?=[23]\b)": "", r"\bper ?cent\b": "%", r"\bt(?=€|eur\b)": "k ",
    r"\b(k|m|mm)(?=usd|eur|gbp|chf|sek|nok|dkk|lbs?\b)": r"\1 ", r"\b(000s?)(?=[a-z])": r"\1 ",
    r"\bus ?(\$|dollars?)": "usd", r"\bca?\$": "cad", r"\bau?\$": "aud", r"\br\$": "brl",
    r"\b(hk|nz)\$": r"\1d", r"\bs\$": "sgd", r"\bkwh\b": "kw h",
    r"\b(metric|short|long|us|uk|imp|imperial|cubic)\.? (?=ton|gal|met)": r"\1",
    r"\b(working|calendar|operating) (?=hour|day|week)": "", r"\b(of )?product\b": "",
    r"\b(annual(ly)?|yearly|p\.? ?a\b\.?|a year)": "/yr", r"\btp[ay]\b": "t/yr", r"/a\b": "/yr",
    r"\b(hour|week|month|quarter)ly\b": r"/\1", r"\bdaily\b": "/d", r"\bper\b": "/",
    r"/ ?\(([^()]*)\)": r"/\1",
}.items()]
# fmt: on
_LINKS = {"in", "and", "of", "or"}
_CLAUSE_END = re.compile(r"[,;()\[\]{}]")
_WORD = re.compile(r"/|[^\s/.:*·⋅×'_-]+")
_RATIO = re.compile(r"[^\s/]* ?/ ?[^\s/]+(?: ?/ ?[^\s/]+)?")
_MASS_IN_WORDS = re.compile(r"\b(?:(?:metric|short|long)?ton(?:ne)?s?|kgs?|kilograms?|lbs?)\b")


@lru_cache(maxsize=4096)
def parse_label(text: str) -> Label:
    """Returns every word of a label as a term. A word that is not a unit is of UNKNOWN kind."""
    return _joined([_parse_clause(clause) for clause in _clauses(text)])


def is_unit(text: str) -> bool:
    """Tells whether the text is made only of units, as "$/kg" and "in tonnes" are."""
    return _is_understood(parse_label(text), frozenset())


@lru_cache(maxsize=4096)
def units_in(text: str, own_words: frozenset[Term] = frozenset()) -> Label | None:
    """Picks the units out of a remark that may say more, such as "(net, $/t delivered)".

    `own_words` are the workbook's units, which may be any word. The result is None where a mass
    is named in a way that is not understood, as in "25 kg bags".
    """
    found = []
    for clause in _clauses(text):
        label = _parse_clause(clause)
        if not _is_understood(label, own_words):
            # Only money and mass are taken from a sentence: "one day/week off" is not a unit.
            phrase = _RATIO.search(clause) or _MASS_IN_WORDS.search(clause)
            label = _parse_clause(phrase[0] if phrase else "")
            if not any(term.kind in (Kind.MASS, Kind.MONEY) for term in label.terms):
                continue
            rest = _parse_clause(clause.replace(phrase[0], " ") if phrase else "").terms
            if not _is_understood(label, own_words) or any(map(_may_be_scale, rest)):
                return None
        found.append(label)
    return _joined(found)


def names_an_amount(text: str) -> bool:
    """Tells whether a title or a note mentions a mass, volume or currency, as "(in t)" does."""
    label = units_in(text) if len(text) < 200 else None
    kinds = (Kind.MASS, Kind.VOLUME, Kind.MONEY)
    return label is not None and any(term.kind in kinds for term in label.terms)


def same_currency(one: Term, other: Term) -> bool:
    """Tells whether two words can mean one currency, as $ and USD can, but not USD and CAD."""
    codes = (set(_CODES_OF_SIGN.get(term.name, term.name).split()) for term in (one, other))
    return bool(set.intersection(*codes))


def _may_be_scale(term: Term) -> bool:
    is_year = re.fullmatch(r"(19|20)\d\d", term.name)
    return term.kind is Kind.SCALE or (term.name[0].isdigit() and not is_year)


def _is_understood(label: Label, own_words: frozenset[Term]) -> bool:
    return bool(label.terms) and all(
        term.kind is not Kind.UNKNOWN or term in own_words for term in label.terms
    )


def _joined(labels: list[Label]) -> Label:
    above = tuple(term for label in labels for term in label.above)
    return Label(above, tuple(term for label in labels for term in label.below))


def _clauses(text: str) -> list[str]:
    if any(unicodedata.category(sign) == "Lm" for sign in text):  # a raised footnote letter
        return ["?"]
    text = folded(text.replace("10³", "1000").replace("10^3", "1000"))
    for pattern, words in _REWRITTEN:
        text = pattern.sub(words, text)
    spaced = "".join(f" {sign} " if _is_sign(sign) else sign for sign in text)
    return [clause.strip() for clause in _CLAUSE_END.split(re.sub(r" +", " ", spaced))]


def _is_sign(sign: str) -> bool:
    return sign == "%" or unicodedata.category(sign) == "Sc"


def _parse_clause(clause: str) -> Label:
    above: list[Term] = []
    below: list[Term] = []
    side, previous = above, ""
    for word in _WORD.findall(clause):
        if word == "/":
            side = below
        elif word in _WORDS:
            side.append(_WORDS[word])
        elif previous == "/" and word.isascii() and word.isdigit() and int(word):  # $/100 kg
            side.append(Term(Kind.SCALE, word, int(word)))
        elif _is_sign(word[0]):
            side.append(Term(Kind.MONEY, word))
        elif word not in _LINKS:
            side.append(Term(Kind.UNKNOWN, word.removesuffix("s") or word))
        previous = word
    return Label(tuple(above), tuple(below))
