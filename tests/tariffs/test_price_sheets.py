"""Each shipped price against the published sheet, read by a parser of the test's own."""

import re
from decimal import Decimal

import pytest

DESTINATIONS = ["pstn", "isu", "voicemail", "plus-one", "two-stage", "other-sat"]


@pytest.fixture
def published(samples):
    def read(tariff):
        text = (samples.parent / "price-sheets" / f"{tariff}.txt").read_text(encoding="utf-8")
        lines = re.sub(r"</?b>", "", text).splitlines()
        return [[cell.strip() for cell in line.split("\t")] for line in lines if line.strip()]

    return read


def number(cell):
    if cell.startswith("\\$"):
        return Decimal(cell[2:].replace(",", ""))
    return Decimal(re.sub(r"[\sР*]", "", cell).replace(",", "."))


def at(rows, label):
    return next(index for index, row in enumerate(rows) if row[0].startswith(label))


def across(rows, label, count):
    """A row's cells after its unit; a merged cell holds for the columns to its right."""
    cells = rows[at(rows, label)][2:]
    for index in range(1, count):
        cells[index : index + 1] = [(cells[index:] or [""])[0] or cells[index - 1]]
    return cells[:count]


def test_iridium_sbd(published, editions):
    rows, edition = published("iridium-sbd"), editions["iridium-sbd"]
    names = [cell.replace(",", ".") for cell in rows[at(rows, "Активация") - 1] if cell]
    assert names == list(edition.plans)
    plans = list(edition.plans.values())
    for label, ours in {
        "Активация": [plan.activation for plan in plans],
        "Абонентская плата": [plan.fee for plan in plans],
        "Объем трафика": [plan.included["data"] for plan in plans],
        "Минимальный": [plan.step.get("data", edition.services["data"].step) for plan in plans],
        "Абонентская плата при": [plan.block_fee for plan in plans],
        "Запрос": [edition.mailbox_checks.price] * 9,
        "Регистрация": [edition.registrations.price] * 9,
    }.items():
        assert ours == [number(cell) for cell in across(rows, label, 9)], label
    scale = rows[at(rows, "от 0 до 1") :][:5]
    for name, cell in zip(names, across(rows, "Стоимость передачи", 9), strict=True):
        price = edition.plans[name].prices["data"]
        if "шкала" not in cell:
            assert price == number(cell)
            continue
        column = ["SBD-1", "SBD-10"].index(name) + 1
        theirs = [(re.findall(r"\d+", row[0]), number(row[column])) for row in scale]
        ours = [([str(b) for b in (tier.start, tier.end) if b], tier.price) for tier in price]
        assert ours == [tier for tier in theirs if tier[1]]


def test_gonets(published, editions):
    rows = [row for row in published("gonets") if row[0].startswith("Гонец-")]
    for row, (name, plan) in zip(rows, editions["gonets"].plans.items(), strict=True):
        assert (name, plan.aliases) == (row[0].replace("Гонец", "GONETS"), (row[0],))
        assert plan.activation == plan.deactivation == number(rows[0][1])
        assert (plan.fee, plan.included) == (number(row[2]), {"data": number(row[3])})
        assert plan.prices == {"data": number(row[4]), "sms": number(rows[0][7])}
        assert plan.block_fee == number(row[6].replace("—", "0"))


def test_swiftbroadband(published, editions):
    rows, edition = published("inmarsat-sbb"), editions["inmarsat-sbb"]
    assert [c.replace(" ", "") for c in rows[at(rows, "Наименование")][2:]] == list(edition.plans)
    plans = list(edition.plans.values())
    for label, ours in {
        "Подключение": [plan.activation for plan in plans],
        "Ежемесячная": [plan.fee for plan in plans],
        "Включенный объем IP": [plan.included["data"] for plan in plans],
        "Стоимость мегабайта IP-трафика в пределах": [p.included_price["data"] for p in plans],
        "Стоимость мегабайта IP-трафика в случае": [plan.prices["data"] for plan in plans],
        "Включенный объем минут": [plan.included["voice"] for plan in plans],
        "Стоимость SMS": [plan.prices["sms"] for plan in plans],
        "Предоставление": [edition.options["static-ip"].fee] * 8,
    }.items():
        assert ours == [number(cell) for cell in across(rows, label, 8)], label

    per_minute = [number(row[2]) for row in rows if row[1:2] == ["минута"]][1:]
    others = ["aero", "iridium", "globalstar", "thuraya", "other-sat"]
    voice = ["fixed", "mobile", "voicemail", "bgan", "fleet", *others]
    land, fleet, bgan, other = per_minute[10:14]
    isdn = {"fixed": land, "mobile": land, "fleet": fleet, "bgan": bgan}
    streams = [*map(str, range(8, 129, 8)), "x-stream", "half-hdr", "hdr", "half-hdr-64", "hdr-64"]
    for plan in plans:
        assert plan.prices["voice"] == dict(zip(voice, per_minute[:10], strict=True))
        assert plan.prices["isdn"] == isdn | dict.fromkeys(others, other)
        assert plan.prices["stream"] == dict(zip(streams, per_minute[14:], strict=True))
    labels = [row[0] for row in rows if row[1:2] == ["минута"]][15:]
    starred = [name for name, label in zip(streams, labels, strict=True) if label.endswith("*")]
    assert edition.services["stream"].classes == dict.fromkeys(starred, (6, 7))


def test_openport(published, editions):
    rows, edition = published("iridium-openport"), editions["iridium-openport"]
    notes = " ".join(row[0] for row in rows if row[0].startswith("*"))
    theirs = {}
    doubled = dict(re.findall(r"тариф (\d+) МБ .*?бесплатных (\d+) МБ", notes))
    for row in rows[at(rows, "Размер пакета (МБ)") + 2 :][:7]:
        size = row[0].strip(" *")
        for speed, fee, price in zip((128, 64, 32), row[1::2], row[2::2], strict=True):
            if fee != "-":
                included = {"data": number(doubled.get(size, size))}
                theirs[f"OP-DATA-{size}-{speed}"] = number(fee), included, {"data": number(price)}
    for size, fee, *prices in rows[at(rows, "Размер пакета (Минут)") + 1 :][:6]:
        calls = dict(zip(DESTINATIONS, map(number, prices), strict=True))
        theirs[f"OP-VOICE-{size}"] = number(fee), {"voice": number(size)}, {"voice": calls}
    other_sat = {"other-sat": calls["other-sat"]}
    offers = {m[0]: m[1:] for m in re.findall(r"тариф (\w) .*?(\d+) МБ или (\d+) минут", notes)}
    for label, fee, data_in, voice_in, data, voice in rows[at(rows, "Название плана") + 2 :][:6]:
        name = f"OP-COMBO-{label[0]}"
        calls = dict.fromkeys(DESTINATIONS, number(voice)) | other_sat
        theirs[name] = number(fee), {}, {"data": number(data), "voice": calls}
        shares = [edition.plans[name].bundle[service] for service in ("data", "voice")]
        assert [share.price for share in shares] == [number(data_in), number(voice_in)]
        offer = [number(each) for each in offers.get(label[0], ())] or [None, None]
        assert [share.quantity for share in shares] == offer
    vsat_calls = [number(row[1]) for row in rows[at(rows, "IOP->PSTN") :][:6]]
    for _, size, _, fee, price in rows[at(rows, "200MB VSAT") :][:3]:
        prices = {"data": number(price), "voice": dict(zip(DESTINATIONS, vsat_calls, strict=True))}
        theirs[f"OP-VSAT-{size}"] = number(fee), {"data": number(size)}, prices
    assert {name: (p.fee, p.included, p.prices) for name, p in edition.plans.items()} == theirs

    cards = [row for row in rows if row[0].startswith("Iridium GoChat")]
    assert {name: (card.quantity, card.price) for name, card in edition.cards.items()} == {
        f"GOCHAT-{row[1]}": (number(row[1]), number(row[3])) for row in cards
    }
