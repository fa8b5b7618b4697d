"""Tables whose columns already have types: pandas DataFrames and Parquet files."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.readers.grid import Cells, Grid, join_cells
from smokelens.readers.numbers import Decimal, Marks, as_text, detect_decimal, read_numbers
from smokelens.readers.sources import Source, in_memory
from smokelens.readers.table import Column
from smokelens.readers.text.layout import cell_kind

_SAMPLE = 500
_BATCH_CELLS = 2**21


def read_frame(frame: pd.DataFrame, decimal: Decimal | None) -> Grid:
    """Read a DataFrame. Its index counts as a column; a second level of column names gives units."""
    limits.check_shape(*frame.shape)
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    columns = [Column(str(label[0]), str(label[1]) if len(label) > 1 else "") for label in labels]
    arrays = [_to_arrow(frame.iloc[:, place]) for place in range(frame.shape[1])]
    for level, name in enumerate(frame.index.names):
        index = pd.Series(frame.index.get_level_values(level))
        if name is not None or not pd.api.types.is_integer_dtype(index):
            columns.insert(0, Column(str(name or ("time" if index.dtype.kind in "mM" else "index"))))
            arrays.insert(0, _to_arrow(index))
    return typed_grid("DataFrame", columns, [arrays], decimal)


def read_parquet(source: Source, decimal: Decimal | None) -> Grid:
    import pyarrow.parquet

    try:
        with in_memory(source).open() as stream:
            file = pyarrow.parquet.ParquetFile(stream)
            schema, about = file.schema_arrow, file.metadata
            limits.check_shape(about.num_rows, len(schema))
            sizes = (about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            limits.check_bytes(sum(sizes), limits.MAX_BYTES)
            columns = [Column(field.name, _unit(field)) for field in schema]
            batches = file.iter_batches(max(_SAMPLE, _BATCH_CELLS // max(1, len(schema))))
            return typed_grid("Parquet", columns, (batch.columns for batch in batches), decimal)
    except (pa.ArrowException, UnicodeError) as error:
        raise SmokeLensError("The Parquet file is damaged or incomplete.", "Write or copy it again.") from error


def typed_grid(format: str, columns: list[Column], batches: Iterable[list[pa.Array]], decimal: Decimal | None) -> Grid:
    """Return the grid of batches of typed columns. The first batch shows which hold stamps."""
    stamped: dict[int, bool] = {}

    def to_cells(arrays: list[pa.Array]) -> Cells:
        cells = Cells(np.full((len(arrays[0]) if arrays else 0, len(columns)), np.nan))
        for index, array in enumerate(arrays):
            if pa.types.is_duration(array.type):
                columns[index] = Column(columns[index].name, "s")
                cells.values[:, index] = array.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
            elif _is_numeric(array.type):
                cells.values[:, index] = array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
            else:
                texts = _texts(array)
                sample = [text.strip() for text in texts.drop_null()[:_SAMPLE].to_pylist()]
                if stamped.setdefault(index, _holds_stamps(sample)):
                    cells.stamps[index] = texts
                else:
                    cells.put(index, read_numbers(texts, Marks(decimal) if decimal else detect_decimal(sample)))
        return cells

    cells = join_cells(map(to_cells, batches), len(columns))
    return Grid(format, tuple(columns), cells)


def _to_arrow(series: "pd.Series[float]") -> pa.Array:
    try:
        array = pa.array(series, from_pandas=True) if series.dtype != object else as_text(series)
    except (pa.ArrowException, TypeError):
        return as_text(series)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _is_numeric(kind: pa.DataType) -> bool:
    checks = (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean, pa.types.is_decimal)
    return any(check(kind) for check in checks)


def _texts(array: pa.Array) -> pa.Array:
    try:
        return array.cast(pa.string())
    except pa.ArrowException:
        return as_text(array.to_pylist())


def _holds_stamps(sample: list[str]) -> bool:
    kinds = [kind for kind in map(cell_kind, sample) if kind != "blank"]
    return 2 * sum(kind in ("stamp", "date", "clock") for kind in kinds) > len(kinds)


def _unit(field: pa.Field) -> str:
    metadata: dict[bytes, bytes] = field.metadata or {}
    return metadata.get(b"units", metadata.get(b"unit", b"")).decode("utf-8", "replace")
