"""Open-water wind coefficients of W. Blendermann (1994), as T. I. Fossen's Marine Systems Simulator tabulates them."""

# Across, along with the wind on the bow, along with it on the stern, and the cross-force parameter.
BLENDERMANN = {
    "car carrier": (0.95, 0.55, 0.60, 0.80),
    "cargo ship, loaded": (0.85, 0.65, 0.55, 0.40),
    "cargo ship, containers on deck": (0.85, 0.55, 0.50, 0.40),
    "container ship, loaded": (0.90, 0.55, 0.55, 0.40),
    "ferry": (0.90, 0.45, 0.50, 0.80),
    "fishing vessel": (0.95, 0.70, 0.70, 0.40),
    "LNG tanker": (0.70, 0.60, 0.65, 0.50),
    "offshore supply vessel": (0.90, 0.55, 0.80, 0.55),
    "passenger liner": (0.90, 0.40, 0.40, 0.80),
    "tanker, loaded": (0.70, 0.90, 0.55, 0.40),
    "tanker, in ballast": (0.70, 0.75, 0.55, 0.40),
}
