"""WTForms built from `Field` descriptions, so that a page reads a value exactly as an import does."""

import hashlib
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import Any

from flask import current_app, flash, request
from wtforms import StringField, ValidationError
from wtforms.form import BaseForm

from shipmoor.errors import NotAllowed, Outdated, Queried, Refused, StorageTrouble
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.on_write.revalidation import Outcome
from shipmoor.logbook.records import GREATEST_UPLOAD, Upload
from shipmoor.logbook.slip_warnings import queries_of
from shipmoor.units import Habits, counted, first_few, show_day
from shipmoor.web.support import visit

_NAMED = 4
_STATUSES = {StorageTrouble: 503, NotAllowed: 403}
UNSHOWN = "unshown"  # a group of fields that a program may send, and a page no longer asks for


class Input(StringField):
    """`data` is the text as typed, kept for showing again; `value` is what it means."""

    def __init__(self, spec: Field, habits: Habits, **options: Any) -> None:
        super().__init__(spec.label, **options)
        self.spec, self.habits, self.value = spec, habits, None

    def process_formdata(self, typed: list[str]) -> None:
        self.data = "; ".join(typed) if self.spec.type is Type.CHOICES else typed[0] if typed else ""

    def pre_validate(self, _: BaseForm) -> None:
        try:
            self.value = self.spec.read(self.data or "", self.habits)
        except Refused as refusal:
            raise ValidationError(str(refusal)) from refusal


class Form(BaseForm):
    def __init__(
        self,
        fields: Iterable[Field],
        stored: Mapping[str, Any] | None = None,
        version: int | None = None,
        prefix: str = "",
    ) -> None:
        ship = visit.snapshot().ship
        self.unit = ship.settings.force_unit if ship else "t"
        self.specs, self.stored, self.version = tuple(fields), stored or {}, version
        habits = Habits(force_unit=self.unit)  # the unit is printed beside each force
        super().__init__([(each.name, Input(each, habits)) for each in self.specs], prefix=prefix)
        self.sent, self.problem, self.status = request.method == "POST", "", 0
        self.token = request.form.get("submission") or secrets.token_hex(8)
        self.opened_on = request.form.get("opened_on", visit.today(), date.fromisoformat)
        self.result: Any = None
        self.queried = False
        texts = {each.name: each.write(self.stored.get(each.name), self.unit) for each in self.specs}
        self.process(request.form if self.sent else None, data=texts)
        self.seen_version = request.form.get("version", type=int) if self.sent else version
        self.shown_version = self.seen_version

    @property
    def values(self) -> dict[str, Any]:
        return {each.short_name: each.value for each in self}

    @property
    def groups(self) -> list[tuple[str, list[Input]]]:
        return [(group, list(inputs)) for group, inputs in groupby(self, key=lambda each: each.spec.group)]

    def valid(self) -> bool:
        if self.sent and not self.validate():
            self.problem, self.status = "Nothing was saved. Look at the marked fields.", 422
        return self.sent and not self.problem

    def refuse(self, refusal: Refused) -> None:
        self.problem = str(refusal)
        self.status = next((code for kind, code in _STATUSES.items() if isinstance(refusal, kind)), 422)
        self.queried = isinstance(refusal, Queried)
        if refusal.field in self:
            self[refusal.field].errors = [str(refusal)]
        if isinstance(refusal, Outdated) and self.version is not None:
            theirs = [
                f"{each.label} is now {each.show(self.stored.get(each.name), self.unit)}"
                for each in self.specs
                if self.stored.get(each.name) != self[each.name].value
            ]
            self.problem += (
                f" {'; '.join(theirs)}." * bool(theirs) + " What you typed is below: check it, and save again."
            )
            self.shown_version, self.status = self.version, 409

    def submission(self, uploads: Iterable[Upload] = ()) -> str:
        """The same for a form sent twice, and different once anything in it is changed."""
        digest = hashlib.sha256(repr((self.token, request.path, self._prefix, self.values)).encode())
        for upload in uploads:
            digest.update(upload.content)
        return digest.hexdigest()[:32]

    def _date_gone_by(self) -> list[str]:
        """A form offers the day on which it was opened, and a phone keeps a page open for days."""
        today = visit.today()
        offered = (each for each in self if each.spec.type is Type.DAY and self.stored.get(each.short_name) == today)
        if self.opened_on < today and any(each.value == self.opened_on.isoformat() for each in offered):
            return [f"The date on this form is still {show_day(self.opened_on)}, the day on which it was opened."]
        return []

    def saved(self, action: str, step: Callable[[Writing], Any], done: str | None = "Saved.") -> bool:
        """Take the step if the form is sent and valid. A refusal stays on the form, with all that was typed."""
        if not self.valid():
            return False

        def queried_step(writing: Writing) -> Any:
            result = step(writing)
            if not request.form.get("sure") and (queries := self._date_gone_by() + queries_of(writing)):
                raise Queried(f"{' '.join(queries)} Check it. If it is right, tick below and save again.")
            return result

        try:
            self.result = save(action, queried_step, done)
        except Refused as refusal:
            if isinstance(refusal, NotAllowed) and refusal.field not in self:
                raise
            if isinstance(refusal, StorageTrouble):
                current_app.logger.error("%s failed", action, exc_info=refusal)
            self.refuse(refusal)
        return not self.problem


def save(action: str, step: Callable[[Writing], Any], done: str | None = "Saved.") -> Any:
    visit.look_afresh()
    with visit.book().writing(visit.person(), action) as writing:
        result = step(writing)
    if done:
        announce(done, writing.outcome)
    return result


def announce(done: str, outcome: Outcome | None) -> None:
    """Say at once what the checks made of a change."""

    def listed(findings: list[dict[str, Any]]) -> str:
        return first_few([f"{each['subject'][:40]}: {each['title']}" for each in findings], _NAMED, "; ") + "."

    if outcome and outcome["like_for_like"] is not None:
        plan = {"current": "The plan is current.", "none": "There is no approved plan yet."}
        done += (
            " Like for like." * outcome["like_for_like"] + " " + plan.get(outcome["plan"], "The plan needs revising.")
        )
    flash(
        done[:300] + (f" Cleared: {listed(outcome['cleared'])}" if outcome and outcome["cleared"] else ""),
        "clear",
    )
    if outcome and (appeared := outcome["appeared"]):
        flash(f"{counted(len(appeared), 'new finding')}. {listed(appeared)}", appeared[0]["level"])


def uploads(name: str = "files") -> list[Upload]:
    sent = request.files.getlist(name)
    return [Upload(each.filename, each.read(GREATEST_UPLOAD + 1)) for each in sent if each.filename]


def picker(name: str, label: str, labels: Mapping[int, str], many: bool = False, **more: Any) -> Field:
    """A choice among items or positions, by id."""
    choices = {str(key): text for key, text in labels.items()}
    return Field(name, label, Type.CHOICES if many else Type.CHOICE, choices=choices, **more)


def picked(value: str | None) -> int | None:
    return int(value) if value else None


class RowList:
    """A list of like rows, as a grid of inputs within a form."""

    def __init__(
        self,
        name: str,
        title: str,
        columns: Sequence[Field],
        stored: Sequence[Mapping[str, Any]],
        blank: int,
        most: int,
    ) -> None:
        self.name, self.title, self.columns = name, title, columns
        self.rows = [
            [
                replace(
                    each,
                    name=f"{name}{place}_{each.name}",
                    label=f"{each.label} {place + 1}",
                    required=False,
                    group="rows",
                )
                for each in columns
            ]
            for place in range(min(most, len(stored) + blank))
        ]
        self.fields = [each for row in self.rows for each in row]
        self.stored = {f"{name}{place}_{key}": value for place, row in enumerate(stored) for key, value in row.items()}

    def read(self, form: Form) -> list[dict[str, Any]]:
        filled = []
        for row in self.rows:
            cells = [(column, each, form[each.name].value) for column, each in zip(self.columns, row, strict=True)]
            if any(value is not None for _, _, value in cells):
                for column, each, value in cells:
                    if column.required and value is None:
                        raise Refused(f"{self.title}: “{each.label}” is needed too.", each.name)
                filled.append({column.name: value for column, _, value in cells if value is not None})
        return filled
