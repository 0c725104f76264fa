"""The earlier home of `Table`, which is now one of the blocks."""

from shipmoor.documents.kit.blocks import Table as Table
