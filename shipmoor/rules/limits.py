"""Limits that both the design basis and the checks of equipment use. Each is a percentage of the MBLSD."""

LINE_WINDOW = (100.0, 105.0)  # Circ.1619 5.2.8.3
WIRE_WLL_PERCENT, CORDAGE_WLL_PERCENT = 55, 50  # Circ.1619 5.2.8.4
BRAKE_HOLDING_PERCENT = 80  # Rec.10 2.4.1
BRAKE_SETTING_PERCENT = 60  # industry
