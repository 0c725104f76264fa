"""Where drums, fittings and stations lie on deck. Nothing here makes a finding."""
