"""`schedule_p.Warehouse`: the commands, for a notebook or a script."""

import argparse
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NoReturn, Self

import duckdb
import numpy as np
import polars as pl

from schedule_p.commands.arguments import user_path
from schedule_p.commands.result import Result
from schedule_p.commands.study import comparison, explanation
from schedule_p.errors import InputError, Problem, as_python_errors
from schedule_p.settings import Settings
from schedule_p.studies.what_if import StudyResult, WhatIfs
from schedule_p.tables.catalog import catalog
from schedule_p.tables.on_demand import tables_on
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.folder import OutputFolder

PathLike = str | os.PathLike[str]


class Warehouse:
    """A warehouse that `schedule-p run` published. Each call reads its latest run, and none changes it.

    Bad input raises `ValueError`, with the message that the command would print. Any other failure that the command
    would explain raises `RuntimeError`.

    Parameters
    ----------
    path : str or path
        The warehouse's folder.
    config : str or path, optional
        The settings file for `review` and `capital`. By default `schedule-p.toml`, if it exists.

    Examples
    --------
    >>> warehouse = schedule_p.Warehouse("warehouse")
    >>> warehouse.study(percentile=0.9).premium_factors["percentile"][0]
    0.9
    """

    def __init__(self, path: PathLike = "warehouse", *, config: PathLike | None = None) -> None:
        self.path = _path(path).absolute()
        self.config = None if config is None else _path(config).absolute()
        self._what_ifs: tuple[tuple[Path, int] | None, WhatIfs] | None = None
        with as_python_errors():
            open_published(OutputFolder(self.path)).close()
        # The definitions of the tables and settings are read once, here, so that the first what-if is as quick as any.
        catalog()
        Settings()

    def __repr__(self) -> str:
        return f"Warehouse({str(self.path)!r})"

    @classmethod
    def build(
        cls,
        inputs: PathLike | Sequence[PathLike] = (),
        output: PathLike = "warehouse",
        *,
        config: PathLike | None = None,
        public: bool = False,
    ) -> Self:
        """Bring a warehouse up to date, as `schedule-p run` does, and open it. Only this imports Dagster.

        Parameters
        ----------
        inputs : str, path or a list of them
            Files or folders of filings. By default `data_raw`, or the public data if that is empty.
        output : str or path
            The warehouse's folder.
        config : str or path, optional
            The settings file. By default `schedule-p.toml`, if it exists.
        public : bool
            Use the public CAS database, alone or beside `inputs`.

        Examples
        --------
        >>> warehouse = schedule_p.Warehouse.build(inputs="filings", output="warehouse")  # doctest: +SKIP
        """
        from schedule_p.commands.run import build
        from schedule_p.warehouse.plan import Request

        paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs or ()
        with as_python_errors():
            request = Request(
                tuple(map(_path, paths)), public, _path(output), None if config is None else _path(config)
            )
            build(request, os.environ.get("DAGSTER_HOME"))
        return cls(output, config=config)

    def table(self, name: str) -> pl.DataFrame:
        """A published table, whole.

        Parameters
        ----------
        name : str
            One of those that `sql("show tables")` lists.

        Examples
        --------
        >>> warehouse.table("benchmark_tails").columns[:3]
        ['as_of_year', 'line', 'measure']
        """
        with as_python_errors(), open_published(OutputFolder(self.path)) as db:
            if name not in tables_on(db):
                raise InputError(Problem(str(name), 'is not a table of the warehouse; sql("show tables") lists them'))
            return pl.DataFrame(db.table(name).to_arrow_table())

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> pl.DataFrame:
        """The answer to a query. The database is open read-only.

        Parameters
        ----------
        query : str
            DuckDB SQL.
        parameters : list or dict, optional
            The values of each `?`, or of each `$name`, in the query.

        Examples
        --------
        >>> warehouse.sql("from premium_risk_factors where study = 'baseline' and lob = ?", ["D"]).height
        1
        """
        with as_python_errors(), open_published(OutputFolder(self.path)) as db:
            try:
                if not db.extract_statements(query):
                    raise InputError(Problem("query", 'is empty; try "show tables"'))
                answer = db.sql(query, params=parameters)
                # Selecting again numbers any columns that share a name, which a frame cannot have.
                return pl.DataFrame() if answer is None else pl.DataFrame(answer.select("*").to_arrow_table())
            except duckdb.OutOfMemoryException:
                raise
            except duckdb.Error as error:
                raise InputError(Problem("query", str(error))) from None
            except pl.exceptions.ComputeError:
                cause = "has a column of a type that Polars lacks, such as an interval; cast it to a number or to text"
                raise InputError(Problem("query", cause)) from None

    def study(self, study: str = "baseline", **settings: Any) -> StudyResult:
        """A study's factors under other settings, with no run. They are those that a run would publish.

        Parameters
        ----------
        study : str
            The study of the warehouse to start from.
        **settings
            Any keys of a `[studies.NAME]` table, such as `percentile=0.9`, `expense_load={"B": 0.12}` or
            `reserves={"first_year": 1998}`. A dict changes only the keys that it has.

        Returns
        -------
        StudyResult
            With `premium_factors`, `reserve_factors`, `data_points`, `reserve_points` and `influence` as Polars
            frames, in the columns of the published tables. Each is worked out when it is first read.

        Warns
        -----
        UserWarning
            If an `exclude` entry names no point, or leaves premium risk and not reserve risk.

        Examples
        --------
        >>> recent = warehouse.study(first_accident_year=2000)
        >>> recent.reserve_factors["first_reserve_year"].min()
        2000
        """
        with as_python_errors():
            result = self._latest_what_ifs().study(study, _plain(settings))
        for message in result.warnings:
            warnings.warn(message, stacklevel=2)
        return result

    def _latest_what_ifs(self) -> WhatIfs:
        """They are kept until another run is published."""
        output = OutputFolder(self.path)
        file = output.database.resolve()
        run = (file, file.stat().st_mtime_ns) if file.exists() else None
        if self._what_ifs is None or self._what_ifs[0] != run:
            self._what_ifs = run, WhatIfs(output)
        return self._what_ifs[1]

    def explain(self, lob: str, risk: Literal["premium", "reserve"] = "premium", study: str = "baseline") -> Result:
        """One factor's walk, influence, points, safety level and back-test, as `schedule-p study explain`.

        Parameters
        ----------
        lob : str
            An RBC line of business.
        risk : "premium" or "reserve"
        study : str
            A study of the warehouse.

        Examples
        --------
        >>> warehouse.explain("D", "reserve").data["walk"][0]["name"]
        'current_method'
        """
        with as_python_errors():
            return explanation(self.path, study, risk, lob)

    def compare(self, before: str | int, after: str | int) -> Result:
        """Two sets of factors, the walk between them and the impact on charges, as `schedule-p study compare`.

        Parameters
        ----------
        before, after : str or int
            A study of the warehouse, "current" for the 2007 method, or a year of the NAIC's factors.

        Examples
        --------
        >>> warehouse.compare("current", "baseline").data["walks"][0]["lob"]
        'B'
        """
        with as_python_errors():
            return comparison(self.path, str(before), str(after))

    def review(
        self,
        file: PathLike | None = None,
        *,
        company: str | int | None = None,
        line: str | None = None,
        as_of: int | None = None,
        **options: Any,
    ) -> Result:
        """Review a book's reserves against the benchmarks, as `schedule-p review`. Nothing is written until `save`.

        Parameters
        ----------
        file : str or path, optional
            Triangles and premium, or a listing of claims, in CSV or a workbook.
        company : str, optional
            In place of a file, the code or name of a company in the warehouse.
        line : str, optional
            The Schedule P line to compare with; of a company's lines, the one to review.
        as_of : int, optional
            The year-end to review at. By default the latest.
        **options
            The command's other flags, such as `measure="paid"`, `incremental=True` or `sheet=["Auto"]`.

        Examples
        --------
        >>> review = warehouse.review(company="1767", line="B")
        >>> page, workbook = review.save("reviews")
        """
        from schedule_p.commands import review

        if (file is None) == (company is None):
            raise ValueError("Give either a file or a company to review.")
        flags = {"company": company, "line": line, "as_of": as_of, **options}
        with as_python_errors():
            return review.result(self._arguments(review.add_arguments, flags, file))

    def capital(self, company: str | int, *, as_of: int | None = None, **options: Any) -> Result:
        """A company's RBC charges for reserve and premium risk, as `schedule-p capital`.

        Parameters
        ----------
        company : str
            The code or name of a company in the warehouse.
        as_of : int, optional
            The statement to use. By default the latest.
        **options
            The command's other flags, such as `factors="baseline"`, `inputs="written.csv"` or `expense_ratio=0.25`.

        Examples
        --------
        >>> warehouse.capital(company="1767").data["company_code"]
        '1767'
        """
        from schedule_p.commands import capital

        flags = {"company": company, "as_of": as_of, **options}
        with as_python_errors():
            return capital.result(self._arguments(capital.add_arguments, flags))

    def _arguments(
        self, declare: Callable[[argparse.ArgumentParser], None], flags: Mapping[str, Any], file: PathLike | None = None
    ) -> argparse.Namespace:
        """The command's own parser reads the keywords, so they mean what its flags mean."""
        if unused := sorted({"format", "output", "save_to"}.intersection(flags)):
            raise ValueError(f"{unused[0]} is for the command; the result has .data and .save(folder).")
        words = []
        for name, value in {"output": self.path, "config": self.config, **flags}.items():
            flag = f"--{name.replace('_', '-')}"
            if value is True:
                words.append(flag)
            elif isinstance(value, list | tuple) and name == "sheet":
                words += [f"{flag}={each}" for each in value]
            elif isinstance(value, list | tuple):
                words.append(f"{flag}={','.join(map(str, value))}")
            elif value is not None and value is not False:
                words.append(f"{flag}={value}")
        declare(parser := _Parser(allow_abbrev=False, add_help=False))
        return parser.parse_args(words if file is None else [*words, "--", os.fspath(file)])


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _path(given: PathLike) -> Path:
    return user_path(os.fspath(given))


def _plain(value: Any) -> Any:
    """As the settings file would give it. A notebook's numbers are often NumPy's, and its files are often paths."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value
