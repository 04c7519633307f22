"""A study as the JSON of `analyse`."""

from math import isnan

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence


def study_json(study: Study) -> dict[str, object]:
    found = study.compromise
    return {
        "responses": list(map(_response_json, study.responses)),
        "compromise": found
        and {
            "levels": found.labels,
            "values": {name: own.value for name, own in found.predictions.items()},
            "desirability": found.desirability,
            "desirabilities": found.desirabilities,
        },
    }


def _model_json(outcome: Outcome) -> dict[str, object]:
    """What is also given without the outliers, and for the spread of repeats."""
    return {
        "conclusion": outcome.conclusion,
        "anova": [
            ({"term": row.term} if row.term else {"source": row.source})
            | {"sum_of_squares": row.sum_of_squares, "degrees": row.degrees, "p": row.p}
            for row in outcome.anova
        ],
        "coefficients": [
            {"term": own.term, "estimate": own.estimate, "p": own.p}
            | ({"levels": own.levels} if own.levels else {})
            for own in outcome.coefficients
        ],
        "real_coefficients": [
            {"term": own.term, "estimate": own.estimate}
            | ({"levels": own.levels} if own.levels else {})
            for own in outcome.real_coefficients
        ],
        "equation": outcome.equation,
        "settings": [
            {"goal": s.goal, "levels": s.labels, "runs": s.runs, **s.prediction._asdict()}
            for s in outcome.settings
        ],
    }


def _checks_json(outcome: Outcome) -> dict[str, object]:
    box_cox, rest, spread = outcome.box_cox, outcome.without_outliers, outcome.spread
    ratios, point, more = None, outcome.stationary, outcome.curvature_runs
    if repeats := outcome.repeats:
        order = repeats.layout.rows.argsort()
        ratios = {
            goal: [None if isnan(ratio) else ratio for ratio in own[order].tolist()]
            for goal, own in repeats.signal_to_noise.items()
        }
    return {
        "transform": outcome.choices.transform or None,
        "box_cox": box_cox and {"lambda": box_cox.power, "interval": box_cox.interval},
        "advised_transform": {"": "none"}.get(
            str(outcome.advised_transform), outcome.advised_transform
        ),
        "outliers": [
            {"row": own.row, "studentised": own.studentised}
            | ({"column": own.column} if own.column else {})
            for own in outcome.outliers
        ],
        "without_outliers": _model_json(rest) if rest else None,
        "stationary": point
        and {
            "levels": point.levels,
            "kind": point.kind,
            "value": point.value,
            "intervals": point.intervals,
            "held": point.held,
            "inside": point.is_inside,
            "forbidden": point.is_forbidden,
        },
        "curvature_runs": more and {"factors": more.factors, "rows": more.rows},
        "signal_to_noise": ratios,
        "robust_settings": {goal: own.labels for goal, own in outcome.robust_settings.items()},
        "spread": _model_json(spread) if spread else None,
    }


def _response_json(outcome: Outcome) -> dict[str, object]:
    analysis, added = outcome.by_level, outcome.follow_up

    def names(term: Term) -> list[str]:
        return [analysis.layout.factors[f].name for f in term]

    def model(fit: Fit) -> dict[str, object]:
        return {"terms": list(map(names, fit.terms)), "r_squared": fit.r_squared}

    effects = [
        {
            "term": effect.term,
            "estimate": effect.estimate,
            "active": effect.active,
            "significant": effect.significant,
            "aliases": [names(alias.term) for alias in effect.aliases],
            "partial_aliases": [
                {"term": names(alias.term), "correlation": alias.correlation}
                for alias in effect.partial_aliases
                if effect.active
            ],
            "verdict": effect.verdict,
            "interval": effect.interval,
            "p": effect.p,
            "sum_of_squares": effect.sum_of_squares,
            "degrees": effect.degrees,
            "whole_plot": effect.is_whole_plot,
        }
        for effect in analysis.effects
    ]
    curvature = analysis.curvature
    return {
        "name": outcome.name,
        "runs": analysis.layout.runs,
        "effects": effects,
        "models": list(map(model, analysis.models)),
        "chosen": model(analysis.model),
        "rivals": list(map(model, analysis.rivals)),
        "lenth": [
            {
                "whole_plot": own.is_between,
                "pseudo_standard_error": own.error,
                "margin": own.margin,
                "simultaneous_margin": own.simultaneous_margin(),
            }
            for own in analysis.contrasts
            if own.is_lenth
        ],
        "curvature": curvature
        and {"estimate": curvature.size, "interval": curvature.interval, "p": curvature.p},
        **_model_json(outcome),
        **_checks_json(outcome),
        "added_runs": added
        and {"rows": added.rows, "interactions": [*map(names, added.interactions)]},
        "findings": [
            part.text
            for parts in outcome.sections.values()
            for part in parts
            if isinstance(part, Sentence)
        ],
    }
