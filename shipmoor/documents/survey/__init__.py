"""The survey report and the survey pack."""
