"""The facts about the ship, its equipment and its records. Nothing here makes a finding."""
