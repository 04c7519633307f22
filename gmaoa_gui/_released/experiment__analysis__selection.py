"""`Model` now means the one model, and a model's terms are `Terms`."""

from gmaoa_gui.experiment.analysis.selection import Terms

Model = Terms
