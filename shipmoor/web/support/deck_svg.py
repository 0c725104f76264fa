"""Deck drawings as SVG. A write seldom changes one, so each is kept for as long as what it shows stays the same."""

import json
from functools import lru_cache

from flask import request, url_for
from markupsafe import Markup, escape

from shipmoor.documents.deck_drawing.draw import Marks, deck_drawing, end_drawings, left_out
from shipmoor.documents.kit.shapes import Deck, Group, Shape
from shipmoor.rules.geometry.arrangement import Plan


def _picture(shape: Shape) -> str:
    (left, top), (right, bottom) = shape.points
    across, up, turn = round(right - left, 1), round(bottom - top, 1), f"translate({left} {top})"
    if shape.style == "upright":
        across, up, turn = up, across, f"translate({left} {bottom}) rotate(-90)"
    address = url_for("drawing.picture", sha256=shape.text)
    return f'<image href="{address}" width="{across}" height="{up}" transform="{turn}" preserveAspectRatio="none"/>'


def _shape(shape: Shape) -> str:
    x, y = shape.points[0]
    if shape.kind == "picture":
        return _picture(shape)
    if shape.kind == "text":
        anchor = "" if shape.anchor == "middle" else f" {shape.anchor}"
        return f'<text class="{shape.style}{anchor}" x="{x}" y="{y}">{escape(shape.text)}</text>'
    if shape.kind == "circle":
        return f'<circle class="{shape.style}" cx="{x}" cy="{y}" r="3.5"/>'
    points = " ".join(f"{x:g},{y:g}" for x, y in shape.points)
    return f'<{"polygon" if shape.kind == "polygon" else "polyline"} class="{shape.style}" points="{points}"/>'


def _group(group: Group) -> str:
    title = f"<title>{escape(group.title)}</title>" if group.title else ""
    inside = title + "".join(map(_shape, group.shapes))
    if not group.position_id:
        return f'<g class="{group.state}">{inside}</g>'
    address = url_for("positions.position", position_id=group.position_id)
    if group.item_id:
        address = url_for("register.item", item_id=group.item_id)
    return f'<a class="{group.state}" href="{address}">{inside}</a>'


def svg(deck: Deck, style: str, label: str) -> Markup:
    on_paper = any(shape.kind == "picture" for shape in deck.groups[0].shapes)
    return Markup(
        f'<svg class="deck {style}{" paper" if on_paper else ""}" viewBox="0 0 {deck.width:g} {deck.height:g}" '
        f'role="group" aria-label="{escape(label)}">{"".join(map(_group, deck.groups))}</svg>'
    )


@lru_cache(maxsize=8)
def _drawn(shown: str, _root: str) -> Markup:
    plan, pattern, listed, with_ends = json.loads(shown)
    marks = {key: (state, word) for key, (state, word) in listed}
    # The style sheet shows the one that suits the screen.
    both = Markup().join(
        svg(deck_drawing(plan, marks, upright, pattern), "upright" if upright else "level", "Deck drawing")
        for upright in (False, True)
    )
    note = Markup("<p><small>{}</small></p>").format(text) if (text := left_out(plan, pattern)) else ""
    ends = Markup().join(
        Markup("<div><h3>{}, enlarged</h3>{}</div>").format(name, svg(deck, "enlarged", f"{name}, enlarged"))
        for name, deck in (end_drawings(plan, pattern) if with_ends else {}).items()
    )
    return both + note + (ends and Markup('<div class="columns">{}</div>').format(ends))


def deck_html(plan: Plan, pattern: Plan, marks: Marks, with_ends: bool = False) -> Markup:
    return _drawn(json.dumps([plan, pattern, list(marks.items()), with_ends]), request.script_root)
