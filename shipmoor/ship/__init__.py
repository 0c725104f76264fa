"""What is so: the ship, her gear and her records. Nothing here makes a finding."""
