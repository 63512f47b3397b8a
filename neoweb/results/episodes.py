"""A result's episodes together with what reviewers said of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from analysis.movement.sightings import overlap_s
from analysis.result import Episode
from neoweb.results.models import EpisodeReview, StoredResult, Verdict

UNREVIEWED = "unreviewed"
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True)
class Candidate:
    """`episode` has the reviewer's label, if there is one. `number` is its place among those that the result found,
    and None for one that only a reviewer vouches for."""

    episode: Episode
    number: int | None
    review: EpisodeReview | None = None

    @property
    def verdict(self) -> str:
        return self.review.verdict if self.review else UNREVIEWED


def reviews_of(result: StoredResult) -> Iterable[EpisodeReview]:
    return EpisodeReview.objects.filter(analysis=result.job.analysis_id).select_related("reviewed_by")


def candidates(result: StoredResult, reviews: Iterable[EpisodeReview] | None = None) -> list[Candidate]:
    """In order of time. A verdict holds for every version that finds much the same episode, and an accepted episode
    stays listed in a version that does not."""
    left = list(reviews_of(result) if reviews is None else reviews)
    found = []
    for number, episode in enumerate(Episode(**each) for each in result.episodes):
        review = next((each for each in left if _is_about(each, episode)), None)
        if review:
            left.remove(review)
        found.append(Candidate(replace(episode, kind=review.kind) if review else episode, number, review))
    found += [Candidate(each.episode, None, each) for each in left if each.verdict == Verdict.ACCEPTED]
    return sorted(found, key=lambda each: each.episode.start_s)


def _is_about(review: EpisodeReview, episode: Episode) -> bool:
    """Of the sites that show one movement, another may move most in another version."""
    if review.found_as != episode.kind or review.site not in (episode.site or "", *episode.sites):
        return False
    union_s = max(review.end_s, episode.end_s) - min(review.start_s, episode.start_s)
    return overlap_s(review.episode, episode) >= _LEAST_OVERLAP * union_s
