"""What an inspector may measure, for each family of item."""

from shipmoor.fields import Field, number, whole

# A zone is the stretch that lies in the fairlead when that end is outboard. An end-for-end does not move it.
WEAR_ZONES = tuple(
    whole(f"zone_{end.lower()}_{face}", f"Wear zone {end}, {face} grade", "", 1, 7, help="From 1 (new) to 7.")
    for end in "AB"
    for face in ("outer", "inner")
)
MEASUREMENTS: dict[str, tuple[Field, ...]] = {
    "fibre": (
        whole("abrasion", "Abrasion grade", "", 1, 7, help="From 1 (new) to 7."),
        number("section_loss", "Cross-section lost", "%", 0, 100),
        number("diameter_mm", "Least diameter", "mm", 1, 300),
        *WEAR_ZONES,
    ),
    "wire": (
        number("diameter_mm", "Least diameter", "mm", 1, 300),
        whole("broken_wires_6d", "Broken wires in 6 diameters", "", 0, 1000),
        whole("broken_wires_30d", "Broken wires in 30 diameters", "", 0, 1000),
    ),
    "shackle": (number("wear", "Wear", "%", 0, 100), number("diameter_mm", "Least diameter", "mm", 1, 300)),
    "gear": (number("diameter_mm", "Least diameter", "mm", 1, 300),),
}
ALL_MEASUREMENTS = {each.name: each for listed in MEASUREMENTS.values() for each in listed}
