"""Rules are held against the same conditions written in Python."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import is_forbidden, parse_rules
from gmaoa_gui.experiment._region import allowed_settings, ruled_factors
from gmaoa_gui.experiment.factors import Factor

FACTORS = (
    Factor("Heat", "°C", ("150", "165", "180")),
    Factor("Soak", "min", ("10", "20")),
    Factor("Glue", "", ("epoxy", "R&D mix", ">5 years", "=a=b")),
    Factor("Pre-heat & dry", "", ("0.1", "0,2", "0.3")),
)
ROWS = np.array(list(product(range(3), range(2), range(4), range(3))))
RULES = {
    "Glue=epoxy & Heat=180": lambda h, s, g, p: g == "epoxy" and h == 180,
    "glue == EPOXY and Heat = 180.0 °C": lambda h, s, g, p: g == "epoxy" and h == 180,
    "Heat + 2*Soak > 200": lambda h, s, g, p: h + 2 * s > 200,
    "Heat+2 Soak>=200": lambda h, s, g, p: h + 2 * s >= 200,
    "Heat (°C) ≤ 165 °C & Soak!=10": lambda h, s, g, p: h <= 165 and s != 10,
    "(Heat − 150)/3 < Soak*0.5": lambda h, s, g, p: (h - 150) / 3 < s / 2,
    "-Heat > -2*(Soak + 65)": lambda h, s, g, p: -h > -2 * (s + 65),
    "Glue=R&D mix & Soak=20": lambda h, s, g, p: g == "R&D mix" and s == 20,
    "Glue=>5 years": lambda h, s, g, p: g == ">5 years",
    "Glue==a=b": lambda h, s, g, p: g == "=a=b",
    # In floating point, 0.1 + 0.2 is more than 0.3.
    "Pre-heat & dry + 0.2 > 0.3 & Soak=10": lambda h, s, g, p: p > Fraction(1, 10) and s == 10,
}


@pytest.mark.parametrize("text", RULES)
def test_a_rule_forbids_what_it_says(text):
    heat, soak, dry = (150, 165, 180), (10, 20), [Fraction(n, 10) for n in (1, 2, 3)]
    expected = [RULES[text](heat[h], soak[s], FACTORS[2].labels[g], dry[p]) for h, s, g, p in ROWS]
    assert is_forbidden(parse_rules([text], FACTORS), ROWS).tolist() == expected
    assert any(expected) and not all(expected)


def test_a_centre_is_judged_by_its_amount():
    centre = np.array([[1, -1, 0, 1]])
    verdicts = [
        is_forbidden(parse_rules([text], FACTORS), centre)[0]
        for text in ("Soak > 14", "Soak > 15", "Soak=10", "Soak=20")
    ]
    assert verdicts == [True, False, False, False]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Heat=175", "Heat has no level '175'. Its levels are 150, 165 and 180"),
        ("Soak=10 & Haet=180", "no factor 'Haet'. Did you mean Heat"),
        ("Heat + Sok > 3", "no factor 'Sok'"),
        ("Glue > 2", "not numbers"),
        ("Heat*Soak > 200", "multiplied by numbers"),
        ("2/Soak > 1", "multiplied by numbers"),
        ("Heat/0 > 1", "zero"),
        ("Heat > 1,000", "comma"),
        ("Heat > 1e300", "digits"),
        ("Heat >", "missing"),
        ("(Heat > 2", "bracket"),
        ("3 > 2", "no factor"),
        ("Heat=180 &", "not a condition"),
        ("Heat=180 or Soak=10", "no level"),
        ("__import__('os').getcwd() > 0", "no factor '__import__'"),
        ("(" * 400 + "Heat > 2", "missing"),
        ("Heat=180 & " * 200, "too long"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(text, cause):
    with pytest.raises(RequestError, match=cause):
        parse_rules([text], FACTORS)


@pytest.mark.parametrize("texts", list(combinations(list(RULES)[::2], 2)))
def test_the_allowed_settings_are_all_that_no_rule_forbids(texts):
    rules = parse_rules(texts, FACTORS)
    ruled = ruled_factors(rules)
    expected = np.unique(ROWS[~is_forbidden(rules, ROWS)][:, ruled], axis=0)
    assert allowed_settings((3, 2, 4, 3), rules)[:, ruled].tolist() == expected.tolist()
