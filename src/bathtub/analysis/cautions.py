"""What a reader should know before acting on an analysis."""

from bathtub.data import LifeData
from bathtub.evidence.ranking import Ranking
from bathtub.evidence.verdict import Verdict


def cautions(data: LifeData, verdict: Verdict, ranking: Ranking | None) -> tuple[str, ...]:
    return (*ranking.cautions, *ranking.recommended.notes) if ranking else ()
