"""What the plan says of its patterns and towing arrangements, the same on the page and in the PDF."""

from shipmoor.documents.kit.table import Table
from shipmoor.rules.geometry.arrangement import Plan, Run, runs_of
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.units import show_force

ANGLES = "A breast line's horizontal angle is from abeam, and any other's from the fore-and-aft line."


def pattern_title(pattern: Plan) -> str:
    side = f"{pattern['side']} side to"
    about = [] if side in pattern["name"].lower() else [side]
    about.append(pattern.get("rank", "no pattern is stated"))
    return f"{pattern['name']} ({', '.join(about)})"


def _lead_text(run: Run) -> str:
    angles = {fitting["id"]: f" (turns {angle:.0f}°)" for fitting, angle in run.turns}
    route = " > ".join(each["tag"] + angles.get(each["id"], "") for each in (run.winch, *run.lead) if each)
    if run.on_far_side:
        return f"{run.place['name']}: NO LEAD TO THIS SIDE"
    if not run.lead:
        route += f"{', ' if route else ''}{'on any bitts that suit' if run.place.get('loose') else 'lead not stated'}"
    return f"{run.place['name']}: {route}" + (f", {run.inboard_m:.0f} m inboard" if run.inboard_m else "")


def pattern_table(plan: Plan, pattern: Plan) -> Table:
    def angle(name: str) -> str:
        return f"{pattern[name]:g}°" if name in pattern else "not stated"

    runs, rows = runs_of(plan, pattern), []
    for service, words in (*SERVICE_NAMES.items(), (None, "no service given")):
        if own := [run for run in runs if run.service == service]:
            least = str(pattern.get(f"least_{service}", "not stated"))
            angles = (angle(f"{service}_{way}_deg") for way in ("horizontal", "vertical"))
            rows.append((words.capitalize(), str(len(own)), least, *angles, "\n".join(map(_lead_text, own))))
    more = f"Run more lines in this weather: {pattern['weather'].rstrip('.')}. " if "weather" in pattern else ""
    head = ("Service", "Run", "Least", "Greatest horizontal angle", "Greatest vertical angle", "Lines and their leads")
    return Table("Lines of this pattern", head, (1.6, 0.7, 1.1, 1.6, 1.6, 7), rows, more + ANGLES)


def towing_table(plan: Plan, unit: str) -> Table:
    fittings, rows = {each["id"]: each for each in plan["fittings"]}, []
    for arrangement in plan.get("towing", ()):
        used = [fittings.get(key, {"barred": "NOT ON BOARD"}) for key in arrangement["fittings"]]
        loads = [each.get("tow_n") for each in used]
        limit = show_force(min(filter(None, loads)), unit) if all(loads) else "not known"
        rows.append([
            arrangement["name"],
            arrangement["purpose"],
            " > ".join(arrangement["tags"]),
            next((f"{each['barred']}: DO NOT USE" for each in used if "barred" in each), limit),
            show_force(arrangement.get("towing_load_n"), unit),
            arrangement.get("method", "not stated"),
        ])  # fmt: skip
    head = ("Arrangement", "Purpose", "Bitts and chock", "Least TOW", "Towing load", "How it is made fast")
    return Table("Towing arrangements", head, (2.4, 1.8, 2, 2.3, 2.3, 3.4), rows, "" if rows else "None is stated.")
