"""The master's set-up, plan and papers."""
