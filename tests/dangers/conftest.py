from tests.deck import deck

__all__ = ["deck"]
