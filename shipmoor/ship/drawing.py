"""What an officer marks on the yard's arrangement drawing, so that it has a scale."""

from shipmoor.fields import in_group, number

# The deck's picture reaches beyond the ship's ends and sides. These are its sizes over the ship's length and breadth.
PICTURE_LENGTH, PICTURE_BREADTH = 1.04, 1.3

DRAWING_FIELDS = (
    number("length_m", "Length overall", "m", 5, 500, required=True),
    number("breadth_m", "Breadth", "m", 1, 130, required=True),
    *in_group(
        "Or type where the marks are",
        *(
            number(f"{end}_{axis}", f"{end.capitalize()}: from the sheet's {edge}", "%", 0, 100, required=True)
            for end in ("bow", "stern")
            for axis, edge in (("x", "left"), ("y", "top"))
        ),
    ),
)
