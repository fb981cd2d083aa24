"""What a file adapter works with: a `Source`, read as a tolerant table, as text or as BASIC numbers."""

from demeco.reading._basic import NumberStream, basic_file
from demeco.reading._dates import month_of
from demeco.reading._source import Source
from demeco.reading._table import Column, Table
from demeco.reading._words import fold

__all__ = ["Column", "NumberStream", "Source", "Table", "basic_file", "fold", "month_of"]
