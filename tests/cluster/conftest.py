import pytest

from tests.cluster.dask_cluster import Cluster


@pytest.fixture
def database_kind():
    return "postgresql"


@pytest.fixture(scope="module")
def _shared_cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with Cluster(tmp_path_factory.mktemp("dask")) as started:
        yield started


@pytest.fixture
def cluster(_shared_cluster):
    _shared_cluster.fill_to(2)
    return _shared_cluster
