"""The Dataset that an assessment returns, and its files."""

from typing import TYPE_CHECKING

from retrofit.lazy import lazy_exports

if TYPE_CHECKING:
    from retrofit.results.check_rows import check_table
    from retrofit.results.storage import read_results, write_results

__all__ = ["check_table", "read_results", "write_results"]
__getattr__ = lazy_exports(
    __name__, {"check_table": "check_rows", "read_results": "storage", "write_results": "storage"}
)
