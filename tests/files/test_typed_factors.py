import random

import pytest

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.files.typed_factors import (
    drafted_factors,
    labels_text,
    pasted_factors,
    with_levels,
)

BLANK = Factor("Heat", "", ())
# What is typed, and then its levels between bars, with any unit after an @.
READINGS = {
    "10 20 30": "10|20|30",
    "100 200 300": "100|200|300",
    "50 100": "50|100",
    "300 200 100": "300|200|100",
    "10, 20 30": "10|20|30",
    "10; 20": "10|20",
    "10,20,30": "10|20|30",
    "10, 20 or 30": "10|20|30",
    "-1 0 +1": "-1|0|+1",
    "-20 -10": "-20|-10",
    "5,5 7,5": "5,5|7,5",
    "5.5 to 7.5": "5.5|7.5",
    "5,5 to 7,5": "5,5|7,5",
    "from 1 to 5": "1|5",
    "150 - 180": "150|180",
    "150-180": "150|180",
    "150–180": "150|180",
    "150..180": "150|180",
    "150/180": "150|180",
    "-20 to -10": "-20|-10",
    "-20 - -10": "-20|-10",
    "1e-3 - 1e-2": "1e-3|1e-2",
    "150 - 180 °C": "150|180@°C",
    "150°C-180°C": "150|180@°C",
    "150 °C to 180 °C": "150|180@°C",
    "150 °C, 180 °C": "150|180@°C",
    "10 20 30 min": "10|20|30@min",
    "10,20,30 min": "10|20|30@min",
    "5 mg 10 mg": "5|10@mg",
    "5%, 10%": "5|10@%",
    "5%,10%": "5|10@%",
    "0,5 mm, 1,5 mm": "0,5|1,5@mm",
    "1 to 2 m/s": "1|2@m/s",
    "1 000, 2 000": "1000|2000",
    "500, 1 500": "500|1500",
    "1 000 to 2 000 rpm": "1000|2000@rpm",
    "1\u202f000 2\u202f000": "1000|2000",
    "low high": "low|high",
    "A B C": "A|B|C",
    "on/off": "on|off",
    "epoxy or acrylic": "epoxy|acrylic",
    "low speed, high speed": "low speed|high speed",
    "salt and pepper, none": "salt and pepper|none",
    "10-20, 30-40": "10-20|30-40",
    "30 s, 2 min": "30 s|2 min",
    "304L, 316L": "304L|316L",
    "1, 1 coated": "1|1 coated",
    "1/2, 3/4": "1/2|3/4",
    "none, 5 mg": "none|5 mg",
    # These are one level, or might be, and their cell says that a second is needed.
    **{text: text for text in ("1 000", "1 000 2 000", "1 200 2 400", "1e-3", "1/2", "1,5 mm")},
    **{text: text for text in ("stainless steel", "5 mg/L", "PA-6", "150 °C")},
}


@pytest.mark.parametrize("text", READINGS)
def test_levels_are_read_as_they_are_meant(text):
    labels, _, unit = READINGS[text].partition("@")
    factor = Factor("Heat", unit, tuple(labels.split("|")))
    assert with_levels(BLANK, text) == factor
    assert drafted_factors(f"Oil\t\ta, b\nHeat\t\t{text}\n")[1] == factor


def test_the_cell_that_shows_numeric_levels_reads_back_as_them():
    rng = random.Random(0)
    for _ in range(2000):
        scale, mark = rng.choice([1, 10, 1000]), rng.choice(".,")
        numbers = rng.sample(range(-300, 3000), rng.randint(2, 5))
        labels = tuple(f"{n / scale:g}".replace(".", mark) for n in numbers)
        assert with_levels(BLANK, labels_text(labels)).labels == labels


@pytest.mark.parametrize(
    "text",
    [
        "Trial 7\nLevels\tFactor\tUnit\tNote\n150 to 180\tHeat\t°C\tslow\n",
        'Name,Unit,Levels\n"Heat","°C","150, 180"\n',
        "Name,Unit,Levels\nHeat,°C,150,180\n",
        "Name;Levels\nHeat;150 - 180 °C\n",
    ],
)
def test_a_header_says_where_the_levels_are(text):
    assert pasted_factors(text) == (Factor("Heat", "°C", ("150", "180")),)


def test_pasted_lines_may_be_notes_and_cells_of_their_own_stay_whole():
    heat, glue = pasted_factors("Heat: 150 to 180 °C\nGlue: epoxy, acrylic")
    assert (heat, glue.labels) == (Factor("Heat", "°C", ("150", "180")), ("epoxy", "acrylic"))
    _, grit = pasted_factors("Heat\t150\t180\nGrit\t10-20\t30-40")
    assert grit == Factor("Grit", "", ("10-20", "30-40"))
    assert pasted_factors("Heat\t150 °C\t180 °C") == (heat,)
    assert pasted_factors("Speed\t1000 rpm\t1\t2") == (Factor("Speed", "1000 rpm", ("1", "2")),)
    with pytest.raises(FileError, match="Soak needs"):
        pasted_factors("Heat\t°C\t150 180\nSoak\tmin\t10")
