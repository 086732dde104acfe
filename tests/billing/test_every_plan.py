"""Each plan, billed for a month of use beyond its allowance. The tables are the sheets' own."""

import pytest

from satledger import Books
from tests.billing.support import charges, exactly, worked
from tests.story import Story, amounts


def table(text):
    return [row.split() for row in text.strip().splitlines()]


def cases():
    """The plan, its records, and what its first month of 30 days comes to."""
    for kb, activation, fee, traffic in table("""
        0    10.16  20.34  60*1.32
        1    25.43   5.90  9*2.52+15*1.26+25*0.84+10*0.84
        1.5  25.43   4.16  58.5*5.09
        3    33.56   8.34  57*3.36
        8    50.84  15.16  52*2.03
        10   25.43  21.00  15*0.50+25*0.34+10*0.17
        12   50.84  22.68  48*1.32
        17   50.84  25.43  43*1.73
        30   50.84  44.75  30*1.32
    """):
        yield f"SBD-{kb}", ["data 60000"], charges(activation=activation, fee=fee, usage=traffic)
    for kb, fee, price, _ in GONETS:
        usage = f"(3000.1 - {kb})*{price}; 10"
        yield (
            f"GONETS-{kb}",
            ["data 3000000", "sms 100"],
            charges(activation="230", fee=fee, usage=usage),
        )
    for mb, fee, price, minutes in table("""
        0        0.00  8.14   0
        10      76.27  8.03  20
        100    661.02  7.12  20
        200   1281.36  6.91  20
        300   1830.50  6.61  20
        500   2796.61  6.10  20
        800   4230.50  5.59  20
        1000  5084.75  5.18  20
    """):
        records = [f"data {1100 * 2**20}", "voice 1800 mobile"]
        usage = f"(1100 - {mb})*{price}; (30 - {minutes})*1.26"
        yield f"SB.COM.{mb}MB", records, charges(fee=fee, usage=usage)
    for mb, included, *prices in table("""
        0        0    52.50 15.00
        10      10   120.00 12.38   114.00 11.76   108.00 11.14
        25      25   213.75  8.93   203.06  8.48   192.38  8.03
        75     150   421.88  6.00   400.78  5.70   379.69  5.40
        200    400   712.50  3.90   676.88  3.71   641.25  3.51
        1000  1000  1387.50  0.68  1318.13  0.64  1248.75  0.61
        5000  5000  2850.00  0.53  2707.50  0.50  2565.00  0.47
    """):
        for speed, fee, price in zip((128, 64, 32), prices[::2], prices[1::2], strict=False):
            usage = f"(6000 - {included})*{price}"
            yield f"OP-DATA-{mb}-{speed}", ["data 6000000000"], charges(fee=fee, usage=usage)
    for minutes, fee, price in table("""
        0       0.00  1.04
        120    75.00  0.69
        240   127.50  0.59
        360   172.50  0.54
        600   255.00  0.47
        1200  450.00  0.42
    """):
        records = ["voice 90000 pstn", "voice 60 other-sat"]
        usage = f"(1500 - {minutes})*{price}; 10.53"
        yield f"OP-VOICE-{minutes}", records, charges(fee=fee, usage=usage)
    for letter, fee, mb, minutes, per_mb, per_minute in table("""
        A    75.00  75/15.00    75/0.89     15.00  0.90
        B   132.00  132/11.00   132/0.66    11.25  0.68
        C   262.50  262.5/7.50  262.5/0.59   7.88  0.63
        D   525.00  220         2120         5.25  0.54
        E  1050.00  700         5000         3.38  0.45
        F  1575.00  1575/1.05   1575/0.32    1.20  0.36
    """):
        records = ["voice 3600 pstn", "data 2000000000", "voice 600 isu", "voice 60 other-sat"]
        usage = f"(2000 - (1 - 60/({minutes}))*{mb})*{per_mb}; 10*{per_minute}; 10.53"
        yield f"OP-COMBO-{letter}", records, charges(fee=fee, usage=usage)
    for mb, fee, price in table("200 300.00 1.88\n400 525.00 1.49\n600 750.00 1.49"):
        usage = f"(700 - {mb})*{price}; 10*0.44"
        yield f"OP-VSAT-{mb}", ["data 700000000", "voice 600 pstn"], charges(fee=fee, usage=usage)


GONETS = table("""
    0        0  26.00    0
    30     470  30.00  300
    50     720  22.00  200
    100   1100  16.00  100
    150   1350  13.50  100
    300   1670  11.50  100
    500   2700  11.50  100
    1000  5200  11.50  100
    1500  7350  11.50  100
    2000  8650  11.50  100
""")
CASES = {plan: (records, expected) for plan, records, expected in cases()}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Each plan has an account and a device of its name, blocked from May."""
    rows = []
    for plan, (records, _) in CASES.items():
        rows.append(f"2019-04-01 activate {plan} {plan} {plan} {'vsat=yes' * ('VSAT' in plan)}")
        rows += [f"2019-04-0{day} session {plan} {r}" for day, r in enumerate(records, 1)]
        rows.append(f"2019-04-20 block {plan} effective=2019-05-01")
    with Books.create(tmp_path_factory.mktemp("plans") / "ledger.db") as books:
        Story(books)("\n".join(rows))
        yield books


def test_the_tables_hold_all_61_plans(fleet):
    shipped = [plan for tariff in fleet.tariff_list().tariffs for plan in tariff.plans]
    assert sorted(shipped) == sorted(CASES)
    assert len(CASES) == 61
    assert fleet.bill("2019-04").unbilled == []


@pytest.mark.parametrize("plan", CASES)
def test_a_month_beyond_the_allowance(fleet, plan):
    expected = {charge: amount for charge, amount in CASES[plan][1].items() if exactly(amount)}
    assert amounts(Story(fleet).bill("2019-04", account=plan)) == expected


def test_a_blocked_month(fleet):
    expected = {
        plan: worked("1.73" if plan.startswith("SBD") else first_month["fee"])
        for plan, (_, first_month) in CASES.items()
    } | {f"GONETS-{kb}": worked(block_fee) for kb, _, _, block_fee in GONETS}
    assert {bill.account: bill.total for bill in fleet.bill("2019-05").bills} == expected
