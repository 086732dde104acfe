import pytest

from tariffs.loading import parse_edition, shipped_texts


@pytest.fixture(scope="session")
def texts():
    return {parse_edition(text).id: text for text in shipped_texts()}


@pytest.fixture(scope="session")
def editions(texts):
    return {tariff: parse_edition(text) for tariff, text in texts.items()}
