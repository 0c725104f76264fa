"""Limits that several rules share. Each is a percentage, of the MBLSD unless it says otherwise."""

LINE_WINDOW = (100.0, 105.0)  # Circ.1619 5.2.8.3
WIRE_WLL_PERCENT, CORDAGE_WLL_PERCENT = 55, 50  # Circ.1619 5.2.8.4
BRAKE_HOLDING_PERCENT = 80  # Rec.10 2.4.1
BRAKE_SETTING_PERCENT = 60  # industry
SHORTEST_PERCENT = 93  # of a line's design length: Rec.10 2.1.3
