"""The footprint of a controlled re-entry as GeoJSON (RFC 7946)."""

import json
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from disposal.designs.entry_records import EntryFootprint, ImpactArea, Position
from disposal.runtime.compiler.jit import Array


def geojson_text(name: str, footprint: EntryFootprint, comments: Sequence[str], warning: str = "") -> str:
    """The two areas, and then the points of entry and of impact without errors.

    A map shows only the features' own properties, so each repeats the `warning`.
    """
    points = zip(
        ("entry, at 80 km", "impact of the lightest piece", "impact of the heaviest piece"),
        (footprint.entry_place, *footprint.impact_places),
        (footprint.entry_epoch, *footprint.impact_epochs),
    )
    features = [_area_feature(footprint.declared), _area_feature(footprint.safety), *(_point(*own) for own in points)]
    for feature in features:
        feature["properties"]["design"] = name
        if warning:
            feature["properties"]["warning"] = warning
    return json.dumps({"type": "FeatureCollection", "comments": list(comments), "features": features}) + "\n"


def _point(name: str, place: Position, epoch: datetime) -> dict[str, Any]:
    properties = {"name": name, "time": f"{epoch:%Y-%m-%dT%H:%M:%S}Z"}
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": place[::-1]}}


def _area_feature(area: ImpactArea) -> dict[str, Any]:
    """An impact area as a GeoJSON feature, cut in two if it crosses the antimeridian."""
    properties = {
        "name": f"{100 * area.probability:g}% area",
        "probability": area.probability,
        "length_km": round(area.length_km, 1),
        "distance_to_land_km": round(area.distance_to_land_km, 1),
    }
    polygons = [[ring.round(4).tolist()] for ring in _cut_at_antimeridian(np.array(area.outline)[:, ::-1])]
    geometry: dict[str, Any] = {"type": "MultiPolygon", "coordinates": polygons}
    if len(polygons) == 1:
        geometry = {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _cut_at_antimeridian(outline: Array) -> list[Array]:
    """Closed rings of longitude and latitude, none of which crosses 180°, as the standard asks."""
    ring = np.vstack([outline, outline[:1]])
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole, and is closed along the map's edge
        pole = np.copysign(90.0, ring[0, 1])
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]])
    parts = []
    for shift in (-360.0, 0.0, 360.0):
        part = _clipped(_clipped(ring + np.array([shift, 0.0]), -180.0, 1.0), 180.0, -1.0)
        if len(part) > 3:
            parts.append(part)
    return parts


def _clipped(ring: Array, meridian: float, side: float) -> Array:
    """The part of a closed ring to the east (side 1) or the west (side −1) of a meridian."""
    kept = []
    for start, end in pairwise(ring):
        here, there = side * (start[0] - meridian), side * (end[0] - meridian)
        if here >= 0:
            kept.append(start)
        if here * there < 0:
            kept.append(start + (end - start) * here / (here - there))
    return np.array(kept + kept[:1]).reshape(-1, 2)
