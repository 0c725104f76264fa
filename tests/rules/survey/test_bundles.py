"""Records that belong together are disposed of together."""

import random

import pytest

from shipmoor.rules.survey.retention import StoredRecord, _bundle_records
from shipmoor.ship.records import Event
from tests.support import TODAY


def connected_groups(records):
    """Merge the groups that share an item or an origin, until none do."""
    groups = []
    for record in records:
        keys, ids = {("item", record.item_id), ("origin", record.origin)}, {record.id}
        for other in [group for group in groups if group[0] & keys]:
            groups.remove(other)
            keys, ids = keys | other[0], ids | other[1]
        groups.append((keys, ids))
    return sorted(sorted(ids) for _, ids in groups)


@pytest.mark.parametrize("seed", range(5))
def test_a_record_that_was_moved_between_items_joins_all_of_them(bare, seed):
    chance = random.Random(seed)
    for _ in range(50):
        pairs = [(chance.randint(1, 8), chance.randint(1, 8)) for _ in range(12)]
        records = [
            StoredRecord(number, origin, Event.LUBRICATION, TODAY, TODAY, item_id, None, None, None, "web")
            for number, (origin, item_id) in enumerate(pairs)
        ]
        bundles = _bundle_records(bare.ship(), records)
        assert sorted(sorted(record.id for record in bundle.records) for bundle in bundles) == connected_groups(records)
