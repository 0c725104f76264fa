"""The ways in which shipmoor says no. Each message is written for the user."""


class Refused(Exception):
    """The input cannot be accepted, and nothing was changed."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Ambiguous(Refused):
    """A value has more than one reading. `questions` names the `Habits` that would settle it."""

    def __init__(self, questions: dict[str, str]) -> None:
        super().__init__(" ".join(questions.values()))
        self.questions = questions


class Queried(Refused):
    """It may be so, but looks like a slip. It is taken once the person says that it is right."""


class NotAllowed(Refused):
    """The person's role does not cover the action."""


class Outdated(Refused):
    """Someone else changed the thing after this person opened it."""


class StorageTrouble(Refused):
    """The disk or the database cannot be used."""


class Damaged(StorageTrouble):
    """The records are damaged or missing, and only a backup can bring them back."""
