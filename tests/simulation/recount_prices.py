"""The four price sheets, typed in again so that a slip in a tariff file cannot hide."""

from dataclasses import dataclass, field
from fractions import Fraction as F

SBD, SBB, OPENPORT, GONETS = "iridium-sbd", "inmarsat-sbb", "iridium-openport", "gonets"


@dataclass(frozen=True)
class Plan:
    network: str
    family: str = ""
    fee: F = F(0)
    included: F = F(0)  # KB or MB
    price: F | None = None  # of a KB or MB over them
    activation: F = F(0)
    block_fee: F = F(0)
    tiers: tuple = ()  # (upper bound, price)
    minutes: F = F(0)
    calls: dict = field(default_factory=dict)
    bundle_prices: tuple = ()  # of an included MB and minute
    bundle_sizes: tuple = ()  # MB and minutes, where the sheet names them


def _table(text):
    return [(name, *map(F, rest)) for name, *rest in map(str.split, text.split(";"))]


def _openport_calls(price):
    near = ("pstn", "isu", "voicemail", "plus-one", "two-stage")
    return dict.fromkeys(near, F(price)) | {"other-sat": F("10.53")}


SBB_MINUTE = {
    "voice": dict(
        _table(
            """fixed 1.00; mobile 1.26; voicemail 0.72; bgan 0.70; fleet 2.26; aero 4.42;
            iridium 9.90; globalstar 7.20; thuraya 4.50; other-sat 6.22"""
        )
    ),
    "isdn": dict(
        _table(
            """fixed 8.38; mobile 8.38; fleet 14.40; bgan 13.42; other-sat 14.40; aero 14.40;
            iridium 14.40; globalstar 14.40; thuraya 14.40"""
        )
    ),
    "stream": dict(
        _table(
            """8 0.90; 16 1.80; 24 2.70; 32 3.60; 40 4.50; 48 5.40; 56 6.30; 64 7.66; 72 8.56;
            80 9.46; 88 10.36; 96 11.26; 104 12.16; 112 13.06; 120 13.96; 128 15.30;
            x-stream 34.20; half-hdr 23.40; hdr 54.00; half-hdr-64 18.00; hdr-64 45.00"""
        )
    ),
}
STREAMS_FOR_ANY_CLASS = ("8", "16", "24", "32")
SBB_SMS, STATIC_IP = F("0.46"), F("52.20")
SBD_CHECK = SBD_REGISTRATION = F("0.02")
GONETS_SMS_PART, GONETS_DEACTIVATION = F(10), F(230)
CARDS = dict(_table("GOCHAT-5 4.88; GOCHAT-45 25.65; GOCHAT-90 47.25"))
CALLS_WITHOUT_A_PACKAGE = _openport_calls("1.04") | {"isu": F("0.72"), "voicemail": F("0.72")}

_TIERS = {
    "1": ((10, F("2.52")), (25, F("1.26")), (50, F("0.84")), (None, F("0.84"))),
    "10": ((25, F("0.50")), (50, F("0.34")), (None, F("0.17"))),
}
_OFFERS = {"75": F(150), "200": F(400), "D": (F(220), F(2120)), "E": (F(700), F(5000))}


def _plans():
    for kb, activation, fee, price in _table(
        """0 10.16 20.34 1.32; 1 25.43 5.90 0; 1.5 25.43 4.16 5.09; 3 33.56 8.34 3.36;
        8 50.84 15.16 2.03; 10 25.43 21.00 0; 12 50.84 22.68 1.32; 17 50.84 25.43 1.73;
        30 50.84 44.75 1.32"""
    ):
        tiers = _TIERS.get(kb, ())
        yield f"SBD-{kb}", Plan(SBD, "", fee, F(kb), price or None, activation, F("1.73"), tiers)
    for mb, fee, price in _table(
        """0 0 8.14; 10 76.27 8.03; 100 661.02 7.12; 200 1281.36 6.91; 300 1830.50 6.61;
        500 2796.61 6.10; 800 4230.50 5.59; 1000 5084.75 5.18"""
    ):
        yield f"SB.COM.{mb}MB", Plan(SBB, "", fee, F(mb), price, minutes=F(20 if fee else 0))
    for kb, fee, price, block_fee in _table(
        """0 0 26 0; 30 470 30 300; 50 720 22 200; 100 1100 16 100; 150 1350 13.5 100;
        300 1670 11.5 100; 500 2700 11.5 100; 1000 5200 11.5 100; 1500 7350 11.5 100;
        2000 8650 11.5 100"""
    ):
        yield f"GONETS-{kb}", Plan(GONETS, "", fee, F(kb), price, F(230), block_fee)
    for mb, *figures in _table(
        """0 52.50 15.00; 10 120.00 12.38 114.00 11.76 108.00 11.14;
        25 213.75 8.93 203.06 8.48 192.38 8.03; 75 421.88 6.00 400.78 5.70 379.69 5.40;
        200 712.50 3.90 676.88 3.71 641.25 3.51; 1000 1387.50 0.68 1318.13 0.64 1248.75 0.61;
        5000 2850.00 0.53 2707.50 0.50 2565.00 0.47"""
    ):
        for speed, fee, price in zip((128, 64, 32), figures[::2], figures[1::2], strict=False):
            included = _OFFERS.get(mb, F(mb))
            yield f"OP-DATA-{mb}-{speed}", Plan(OPENPORT, "data", fee, included, price)
    yield "OP-VOICE-0", Plan(OPENPORT, "voice", calls=CALLS_WITHOUT_A_PACKAGE)
    for minutes, fee, price in _table(
        "120 75.00 0.69; 240 127.50 0.59; 360 172.50 0.54; 600 255.00 0.47; 1200 450.00 0.42"
    ):
        calls = _openport_calls(price)
        yield f"OP-VOICE-{minutes}", Plan(OPENPORT, "voice", fee, minutes=F(minutes), calls=calls)
    for letter, fee, mb_within, minute_within, mb_over, minute_over in _table(
        """A 75.00 15.00 0.89 15.00 0.90; B 132.00 11.00 0.66 11.25 0.68;
        C 262.50 7.50 0.59 7.88 0.63; D 525.00 4.77 0.50 5.25 0.54;
        E 1050.00 3.00 0.42 3.38 0.45; F 1575.00 1.05 0.32 1.20 0.36"""
    ):
        plan = Plan(
            OPENPORT,
            "combined",
            fee,
            price=mb_over,
            calls=_openport_calls(minute_over),
            bundle_prices=(mb_within, minute_within),
            bundle_sizes=_OFFERS.get(letter, ()),
        )
        yield f"OP-COMBO-{letter}", plan
    for mb, fee, price in _table("200 300.00 1.88; 400 525.00 1.49; 600 750.00 1.49"):
        calls = _openport_calls("0.44")
        yield f"OP-VSAT-{mb}", Plan(OPENPORT, "vsat", fee, F(mb), price, calls=calls)


PLANS = dict(_plans())
