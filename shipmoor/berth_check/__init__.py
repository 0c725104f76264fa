"""The check of line loads at a berth: its inputs, results and report. The solver is in `berth`."""
