"""Reads many contracts at once, from YAML files and from tables. Private."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml

from quarterhour.contracts.contract import Contract
from quarterhour.errors import InputError, Problems
from quarterhour.formats.documents import contract_in, read_contract, yaml_files
from quarterhour.formats.file import File
from quarterhour.formats.header import Header
from quarterhour.formats.options import ReadOptions
from quarterhour.formats.sources import Source
from quarterhour.rating.rules import check_terms

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_REQUIRED = ("id", "meter", "tariff", "start")


def read_contracts(paths: Iterable[Path]) -> list[Contract]:
    """Reports the faults of all of them together."""
    problems = Problems()
    found: dict[str, Contract] = {}

    def add(contract: Contract) -> None:
        check_terms(contract)
        first = found.setdefault(contract.id, contract)
        if first is not contract:
            raise InputError(
                f"{contract.source.file}: the id {contract.id} is also in {first.source.file}"
            )

    for path in yaml_files(paths):
        with problems.noted():
            if path.suffix.lower() not in _TABLES:
                add(read_contract(path))
                continue
            rows = list(_rows(path))
            if not rows:
                raise InputError(f"{path}: the table has no contracts")
            for name, text in rows:
                with problems.noted():
                    add(contract_in(text, name, path.parent))
    problems.raise_any()
    return list(found.values())


def _rows(path: Path) -> Iterator[tuple[str, str]]:
    """Each row as a contract's YAML. A column is named by its key, like `customer.name`."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    file = File(Source(str(path), path), ReadOptions())
    try:
        header = Header.find(file, _REQUIRED)
        if header is None:
            raise InputError(f"a table of contracts needs the columns {', '.join(_REQUIRED)}")
        # Periods keep their case, as in terms.contracted_power.P1.
        keys = [
            [part.lower() if depth < 2 else part for depth, part in enumerate(name.split("."))]
            for name in file.head[header.position]
        ]
        for name in filter(None, header.names):
            header.index(name)
        for row in header.rows():
            contract: dict[str, Any] = {}
            for key, cell in zip(keys, row, strict=False):
                if cell:
                    _put(contract, key, cell.replace(",", " ").split() if key == ["omit"] else cell)
            yield (
                f"{path}, row {file.line}",
                yaml.safe_dump(contract, sort_keys=False, allow_unicode=True),
            )
    except InputError as error:
        raise InputError(f"{file.where}: {error}") from None


def _put(tree: dict[str, Any], key: list[str], value: object) -> None:
    branch: Any = tree
    for part in key[:-1]:
        branch = branch.setdefault(part, {}) if isinstance(branch, dict) else None
    if not isinstance(branch, dict) or key[-1] in branch:
        raise InputError(f"{'.'.join(key)} is given both whole and in parts")
    branch[key[-1]] = value
