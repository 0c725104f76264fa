"""The exact reader for Digimoor's ship-to-office export. docs/spreadsheets.md describes what it takes."""
