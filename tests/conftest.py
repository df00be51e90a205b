import pytest
from warehouses import SAMPLE, tables_of


@pytest.fixture(scope="session")
def public_tables(tmp_path_factory):
    return tables_of(tmp_path_factory.mktemp("public"), public=True)


@pytest.fixture(scope="session")
def sample_tables(tmp_path_factory):
    return tables_of(tmp_path_factory.mktemp("sample"), [SAMPLE])
