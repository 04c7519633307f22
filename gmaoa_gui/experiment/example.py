"""The experiment that a new user can look around in."""

from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Response


def example() -> Experiment:
    return Experiment(
        "Example: adhesive trial",
        (
            Factor("Oven", "°C", ("150", "180")),
            Factor("Glue", "", ("epoxy", "acrylic", "silicone")),
            Factor("Cure time", "min", ("10", "30")),
            Factor("Pressure", "bar", ("2", "4")),
            Factor("Surface", "", ("smooth", "blasted")),
            Factor("Primer", "", ("no", "yes")),
        ),
        max_runs=30,
        responses=(Response("Peel strength (N)"),),
    )
