"""What `--json` prints of a forecast and of a backtest."""

from dataclasses import asdict
from typing import Any

from bathtub.workflow.forecasts.backtest import Backtest
from bathtub.workflow.forecasts.outlook import Outlook


def outlook_document(outlook: Outlook) -> dict[str, Any]:
    return {"decisions": {"forecast": asdict(outlook.forecast)}, "cautions": outlook.cautions}


def backtest_document(backtest: Backtest) -> dict[str, Any]:
    return {
        "horizon": backtest.horizon,
        "level": backtest.level,
        "cases": [asdict(case) for case in backtest.cases],
        "scores": {name: asdict(score) for name, score in backtest.scores.items()},
        "overlapping": backtest.overlapping,
    }
