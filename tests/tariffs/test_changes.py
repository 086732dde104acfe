from tariffs.changes import changed_prices
from tariffs.loading import parse_edition, shipped_texts

SBD, SBB, OPENPORT, _ = shipped_texts()


def changes(before, after):
    found = changed_prices(before and parse_edition(before), parse_edition(after))
    return [(change.key, change.before, change.after) for change in found]


def test_one_price_is_one_change():
    assert changes(SBD, SBD.replace("22.68", "21.68")) == [("plans.SBD-12.fee", "22.68", "21.68")]


def test_comments_and_trailing_zeros_change_nothing():
    assert changes(SBD, "# Checked.\n" + SBD.replace("21.00", "21")) == []


def test_a_tier_goes_by_its_bounds():
    assert changes(SBD, SBD.replace("= 0.34", "= 0.35").replace("0.17", "0.1")) == [
        ("plans.SBD-10.prices.data.25-50", "0.34", "0.35"),
        ("plans.SBD-10.prices.data.over-50", "0.17", "0.1"),
    ]


def test_one_price_may_become_tiers():
    assert changes(SBD, SBD.replace("5.09", "[{ from = 1.5, price = 5 }]")) == [
        ('plans."SBD-1.5".prices.data', "5.09", None),
        ('plans."SBD-1.5".prices.data."over-1.5"', None, "5"),
    ]


def test_a_shared_price_changes_on_each_plan():
    found = changes(SBB, SBB.replace("mobile = 1.26", "mobile = 1.30"))
    assert len(found) == 8
    assert found[0] == ('plans."SB.COM.0MB".prices.voice.mobile', "1.26", "1.30")


def test_a_rule_that_is_left_out_changes_to_its_default():
    after = OPENPORT.replace("discounts = true", "").replace('[["data", "voice"]]', "[]")
    assert changes(OPENPORT, after) == [
        ("rules.discounts", "true", "false"),
        ("rules.combinations", "[[data, voice]]", "[]"),
    ]


def test_a_plan_that_comes_or_goes_shows_only_what_it_sets():
    more = OPENPORT + "[plans.NEW]\nfee = 9.00\n[plans.FREE]"
    assert changes(OPENPORT, more) == [
        ("plans.NEW.fee", None, "9.00"),
        ("plans.FREE", None, "present"),
    ]
    assert changes(more, OPENPORT)[0] == ("plans.NEW.fee", "9.00", None)


def test_in_a_new_tariff_everything_is_new():
    found = changes(None, SBD)
    assert ("mailbox_checks.price", None, "0.02") in found
    assert {before for _, before, _ in found} == {None}
