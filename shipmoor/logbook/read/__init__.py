"""Looking records up."""
