"""Episodes and features as parts of a result."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.movement import features
from analysis.movement.body import Body
from analysis.movement.episodes import in_order, merged, path_episodes
from analysis.movement.features import ABSENT, FEATURES, Features, Value
from analysis.movement.paths import EvenPath
from analysis.result import Column, Episode, Result, Table

OVERALL = "overall"


@dataclass(frozen=True)
class Movement:
    """`measured_s` is the time for which anything was known."""

    body: Body
    episodes: Sequence[Episode]
    overall: Features
    sites: Mapping[str, Features]
    measured_s: float

    def added_to(self, result: Result) -> Result:
        summary = {
            "body_length": round(self.body.length, 1),
            "length_unit": self.body.unit,
            "measured_s": round(self.measured_s, 3),
            "episode_counts": {kind: sum(each.kind == kind for each in self.episodes) for kind in ("rhythmic", "jerk")},
            "features": self._presented(self.overall),
            "site_features": {site: self._presented(found) for site, found in self.sites.items()},
        }
        rows = [
            {"site": site, "feature": name, **entry}
            for site, found in ((OVERALL, summary["features"]), *summary["site_features"].items())  # type: ignore[attr-defined]
            for name, entry in found.items()
        ]
        texts = {name: Column.of_text(name, [row[name] for row in rows]) for name in ("site", "feature", "unit")}
        value, share = (np.array([row[name] for row in rows], float) for name in ("value", "share"))
        shares = Column("share", share, "", "Share of the time range on which the feature was computed")
        table = Table(
            "features", (texts["site"], texts["feature"], Column("value", value, decimals=5), texts["unit"], shares)
        )
        return replace(
            result, summary=result.summary | summary, tables=(*result.tables, table), episodes=tuple(self.episodes)
        )

    def _presented(self, found: Features) -> dict[str, dict[str, Any]]:
        length, unit = (self.body.length, "body") if self.body.is_given else (1.0, self.body.unit)
        return {
            name: entry_of(found[name], length if "L" in definition.unit else 1.0, definition.unit.replace("L", unit))
            for name, definition in FEATURES.items()
            if name in found
        }


def entry_of(found: Value, per: float, unit: str) -> dict[str, Any]:
    return {
        "value": None if found.value is None else float(f"{found.value / per:.5g}"),
        "unit": unit,
        "share": round(found.share, 3),
    }


def describe_paths(
    paths: Iterable[tuple[str, EvenPath]], body: Body, *, merge_sites: bool = False, chief: Collection[str] = ()
) -> Movement:
    """The paths must have the same samples. They are taken one at a time, so that only their speeds stay in memory.

    Overall means are of the sites in `chief`, or of all.
    """
    sites: dict[str, Features] = {}
    episodes: list[Episode] = []
    speeds, total, rate_hz = {}, None, 1.0
    for name, path in paths:
        own, share, rate_hz = path_episodes(name, path, body), float((~np.isnan(path.speed)).mean()), path.rate_hz
        sites[name] = features.path_features(path, body) | features.episode_features(
            own, share * len(path.speed) / rate_hz, share
        )
        speeds[name] = path.speed
        if not chief or name in chief:
            total = path.places if total is None else total + path.places
        episodes += own
    assert total is not None
    for left in list(sites):
        right = (
            "right" + left[4:] if left.startswith("left") else "Right" + left[4:] if left.startswith("Left") else None
        )
        if right in speeds and right:
            together = features.correlation(speeds[left], speeds[right], features.ACTIVE_SPEED * body.length)
            sites[left]["left_right_correlation"] = sites[right]["left_right_correlation"] = together
    episodes, fastest = merged(episodes) if merge_sites else in_order(episodes), np.fmax.reduce(list(speeds.values()))
    active = features.of_known(
        np.where(np.isnan(fastest), np.nan, 100.0 * (fastest > features.ACTIVE_SPEED * body.length)), np.mean
    )
    measured_s = active.share * len(fastest) / rate_hz
    own_features = [found for name, found in sites.items() if not chief or name in chief]
    # A mean of frequencies would be nobody's, so the rhythm is that of the site that moves most.
    liveliest = max(own_features, key=lambda found: found["speed_median"].value or 0)
    overall = {
        **{name: features.mean_over(own_features, name) for name in (*liveliest, "left_right_correlation")},
        **{name: liveliest.get(name, ABSENT) for name in ("dominant_frequency", "periodicity")},
        "active_share": active,
        "centroid_variability": features.variability(total / len(own_features)),
        **features.episode_features(episodes, measured_s, active.share),
    }
    return Movement(body, episodes, overall, sites, measured_s)


def movement_facts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """Nothing for a result that was stored without episodes."""
    if "episode_counts" not in summary:
        return []
    beating, jerks = summary["episode_counts"]["rhythmic"], summary["episode_counts"]["jerk"]
    found = f"{beating} rhythmic run{'s' * (beating != 1)}, {jerks} isolated jerk{'s' * (jerks != 1)}"
    return [("Candidates found", found if summary["measured_s"] else "None sought: no movement could be measured")]
