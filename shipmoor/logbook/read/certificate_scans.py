"""Finds the scans that are attached as the certificate of items with different certificate numbers."""

from sqlalchemy import Connection, select

from shipmoor.rules.survey.requirements import SharedScan
from shipmoor.ship.ship import Ship
from shipmoor.store.journal import in_batches
from shipmoor.store.models import AttachmentRow
from shipmoor.units import normalize_for_matching


def shared_scans(connection: Connection, ship: Ship) -> tuple[SharedScan, ...]:
    """Return each such scan with the items in use that rely on it, because they have no scan of their own.

    Files are compared by their content. The number of a retired item counts too, as its scan may have been reused.
    """
    items_by_record = {
        record_id: item
        for item in ship.items.values()
        if item.certificate_number and not ship.history(item).voided
        for record_id in ship.history(item).certificates
    }
    names: dict[str, str] = {}
    numbers: dict[str, set[str]] = {}
    item_ids: dict[str, set[int]] = {}
    columns = select(AttachmentRow.record_id, AttachmentRow.sha256, AttachmentRow.name).order_by(AttachmentRow.id)
    for batch in in_batches(list(items_by_record)):
        for record_id, sha256, name in connection.execute(columns.where(AttachmentRow.record_id.in_(batch))):
            item = items_by_record[record_id]
            names.setdefault(sha256, name)
            numbers.setdefault(sha256, set()).add(normalize_for_matching(item.certificate or ""))
            item_ids.setdefault(sha256, set()).add(item.id)

    with_own_scan = {item_id for sha256, ids in item_ids.items() if len(numbers[sha256]) == 1 for item_id in ids}
    scans: dict[tuple[int, ...], SharedScan] = {}
    for sha256, ids in item_ids.items():
        if relying := ids - with_own_scan:
            in_use = tuple(item.id for item in ship.usable if item.id in relying)
            scans.setdefault(in_use, SharedScan(names[sha256], len(numbers[sha256]), in_use))
    return tuple(scan for scan in scans.values() if scan.item_ids)
