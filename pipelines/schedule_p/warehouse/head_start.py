"""Build the tables, and then the private draft, in the background before their assets ask for them.

Most queries are too small to fill two cores, and Dagster's own work fills one. The assets go through the same cache,
so they find a table ready or wait for it. A failure here is dropped: the asset meets it again and reports it.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from graphlib import TopologicalSorter

from schedule_p.engine.catalog import catalog
from schedule_p.engine.table_cache import Piece, TableCache
from schedule_p.settings.resources import ResourceSettings
from schedule_p.warehouse.bulk import bulk_database, bulk_tables

_MOST_WORKERS = 4
_BULK: Piece = ("bulk database", None)


class HeadStart:
    def __init__(
        self, get_tables: Callable[[], TableCache], finish: Sequence[Callable[[], object]], limits: ResourceSettings
    ) -> None:
        self._get_tables, self._finish = get_tables, finish
        self._workers = min(limits.threads or os.cpu_count() or 1, _MOST_WORKERS)
        self._tables: TableCache | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._build_all, name="head-start", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._tables and self._thread.is_alive():
            self._tables.interrupt()
        self._thread.join()

    def _build_all(self) -> None:
        with suppress(Exception), ThreadPoolExecutor(self._workers) as pool:
            tables = self._tables = self._get_tables()
            order = _order(tables)
            ready: list[Piece] = []
            running: dict[Future, Piece] = {}
            while order.is_active() and not self._stopping.is_set():
                ready += order.get_ready()
                while ready and len(running) < self._workers:
                    piece = ready.pop(0)
                    running[pool.submit(_build, tables, piece)] = piece
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    done.result()
                    order.done(running.pop(done))
            for step in self._finish:
                if not self._stopping.is_set():
                    step()


def _build(tables: TableCache, piece: Piece) -> object:
    return bulk_database(tables) if piece == _BULK else tables.build(*piece)


def _order(tables: TableCache) -> TopologicalSorter[Piece]:
    graph: dict[Piece, list[Piece]] = {_BULK: [(name, None) for name in bulk_tables()]}
    unseen: list[Piece] = [(name, None) for name in catalog()]
    while unseen:
        if (piece := unseen.pop()) not in graph:
            graph[piece] = tables.needs(piece)
            unseen += graph[piece]
    order = TopologicalSorter(graph)
    order.prepare()
    return order
