"""The master's actions: setting up the ship, approving the plan, countersigning and disposing of records."""
