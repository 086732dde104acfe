"""Random rows for a fleet on all four networks. Some of the lifecycle ones must be refused."""

from datetime import UTC, datetime, time, timedelta
from itertools import count

from tests.simulation.recount_calendar import DAY, days_of, deadline, month_after
from tests.simulation.recount_history import USAGE
from tests.simulation.recount_prices import (
    CALLS_WITHOUT_A_PACKAGE,
    CARDS,
    GONETS,
    OPENPORT,
    PLANS,
    SBB,
    SBB_MINUTE,
    SBD,
)

ACCOUNTS = ["acme", "borealis", "север"]
AIRCRAFT = {"RA-1": "acme", "RA-2": "borealis"}
MEMBERS = [f"M{n}" for n in range(6)]
DEVICES = {
    SBD: ["S0", "S1", "S2", "S3"],
    SBB: ["A0", "A1", "A10", "A2", "A3", "A4"],
    OPENPORT: ["P0", "P1", "P2", "P3", *MEMBERS],
    GONETS: ["G0", "G1", "G2"],
}
NETWORK = {device: network for network, devices in DEVICES.items() for device in devices}
REQUESTS = ["activate", "activate", "deactivate", "change-plan", "change-plan", "block", "unblock"]
EXTRAS = {
    SBD: ["block", "unblock"],
    SBB: ["add-option", "add-option", "remove-option"],
    OPENPORT: ["discount", "buy-card", "join-group", "join-group", "leave-group"],
    GONETS: ["discount", "block", "unblock"],
}


def plans_named(*prefixes):
    return [name for name in PLANS if name.startswith(prefixes)]


class Fleet:
    def __init__(self, random, months, zone):
        self.random, self.months, self.zone = random, months, zone
        self.pick, self._ids = random.choice, count(1)

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def row(self, event, device, at, **columns):
        # Ids sort otherwise as text than as numbers, and otherwise than they were recorded.
        id = f"{self.random.randrange(30)}-{next(self._ids)}"
        given = {name: str(value) for name, value in columns.items() if value is not None}
        return {"id": id, "event": event, "device": device, "at": str(at), **given}

    def day(self, month=None):
        """Edges are as likely as all other days together."""
        month = month or self.pick(self.months)
        days = days_of(month)
        edges = [days[0], days[-1], deadline(month), deadline(month) + DAY]
        return self.pick(edges if self.chance(50) else days)

    def moment(self, day):
        seconds = self.pick([0, 86_399, 43_200, self.random.randrange(86_400)])
        local = datetime.combine(day, time(), self.zone) + timedelta(seconds=seconds)
        return local.astimezone(self.pick([UTC, self.zone])).isoformat()

    def plan(self, network):
        if network != OPENPORT:
            names = [name for name, plan in PLANS.items() if plan.network == network]
            small = ["SBD-1", "SBD-10"] if network == SBD else names[:3]
            return self.pick(small if self.chance(50) else names)
        data, voice = self.pick(plans_named("OP-DATA")), self.pick(plans_named("OP-VOICE"))
        combined, vsat = self.pick(plans_named("OP-COMBO")), self.pick(plans_named("OP-VSAT"))
        return self.pick([data, voice, f"{data}+{voice}", combined, "OP-COMBO-A", vsat])

    def activation(self, device, at, **columns):
        columns = {"account": self.pick(ACCOUNTS), "plan": self.plan(NETWORK[device])} | columns
        if NETWORK[device] == SBB:
            columns["class"] = self.pick([None, 6, 7, 15])
        return self.row("activate", device, at, **columns, vsat=self._vsat(columns["plan"], 100))

    def opening(self):
        first, rows = self.months[0], []
        for device in (*DEVICES[SBD], *DEVICES[GONETS], "P0", "P1", "P2", "P3", "A4"):
            rows.append(self.activation(device, self.day(first)))
        rows.append(self.row("add-option", "A4", self.day(self.months[1]), item="static-ip"))
        in_time = deadline(self.months[1])
        rows += [self.row("block", "S0", in_time), self.row("block", "S1", in_time + DAY)]
        plan = self.plan(SBB)
        for device in DEVICES[SBB][: self.random.randint(2, 4)]:
            columns = {"account": "acme", "aircraft": "RA-1", "plan": plan}
            rows.append(self.activation(device, self.day(first), **columns))
        plan = self.pick(["OP-DATA-10-128", "OP-DATA-25-32", "OP-DATA-0-128", "OP-VSAT-200"])
        for device in MEMBERS[: self.random.randint(4, 6)]:
            held = plan + "+OP-VOICE-120" * ("DATA" in plan and self.chance(30))
            day = self.day(self.pick(self.months[:2]))
            rows.append(self.activation(device, day, account="borealis", plan=held))
            rows.append(self.row("join-group", device, day, group="north"))
        return rows

    def request(self, history):
        """One lifecycle event, on any day."""
        device, day = self.pick(list(NETWORK)), self.day()
        network, at = NETWORK[device], day if self.chance(60) else self.moment(day)
        event = self.pick(REQUESTS + EXTRAS[self.pick(list(EXTRAS)) if self.chance(5) else network])
        if event == "activate":
            return [self.activation(device, at, **self._aboard(history, device, day))]
        plan = self.plan(self.pick(list(DEVICES)) if self.chance(5) else network)
        explicit = self.chance(20)
        first, any_day = (self.pick(self.months), self.day()) if explicit else (None, None)
        columns = {
            "change-plan": {"plan": plan, "vsat": self._vsat(plan, 80), "effective": first},
            "block": {"effective": any_day},
            "unblock": {"effective": any_day},
            "discount": {"quantity": self.pick([0, 5, "12.5", 100])},
            "add-option": {"item": "static-ip"},
            "remove-option": {"item": "static-ip"},
            "buy-card": {"item": self.pick(list(CARDS)), "card": self.pick(["C1", "C2"])},
            "join-group": {"group": self.pick(["north", "north", "south"])},
            "leave-group": {"group": self.pick(["north", "north", "south"])},
        }
        return [self.row(event, device, at, **columns.get(event, {}))]

    def handover(self, history):
        """A device goes to another account or plan, the next day or later."""
        device, day = self.pick(list(NETWORK)), self.day()
        back = day + self.pick([1, 1, 2, 9]) * DAY
        return [
            self.row("deactivate", device, day),
            self.activation(device, back, **self._aboard(history, device, back)),
        ]

    def group_move(self, history):
        """All of a group's members change plan, or leave, together."""
        month = self.pick(self.months[1:])
        members = history.groups.get("north", [{}])[0].get(month, [])
        devices = [held.device for held in members if held.end >= month_after(month)]
        if self.chance(50):
            event, columns = "leave-group", {"group": "north"}
        else:
            event, columns = "change-plan", {"plan": self.pick(plans_named("OP-DATA-10-"))}
        return [self.row(event, device, self.day(month), **columns) for device in devices]

    def void(self, rows):
        kinds = self.pick([USAGE, ["void"], REQUESTS, [row["event"] for row in rows[-20:]]])
        target = self.pick([row for row in rows if row["event"] in kinds] or rows)
        return [self.row("void", target["device"], self.day(), target=target["id"], reason="wrong")]

    def usage(self, records):
        return [self._record() for _ in range(records)]

    def _aboard(self, history, device, day):
        if NETWORK[device] != SBB or self.chance(20):
            return {}
        name = self.pick(list(AIRCRAFT))
        columns = {"aircraft": name, "account": AIRCRAFT[name] if self.chance(90) else "север"}
        for sim in history.subscriptions:
            if sim.aircraft == name and sim.covers(day) and self.chance(80):
                columns["plan"] = sim.plans_on(day)[0]
        return columns

    def _vsat(self, plan, percent):
        return "yes" if "VSAT" in plan and self.chance(percent) else None

    def _size(self, step, most):
        return self.pick([0, 1, step, step + 1, *(self.random.randrange(most) for _ in range(4))])

    def _record(self):
        device, at = self.pick(list(NETWORK)), self.moment(self.day())
        network = NETWORK[device] if self.chance(95) else self.pick(list(DEVICES))
        device = "stranger" if self.chance(1) else device
        columns = {"service": "data"}
        if network == SBD:
            event = self.pick(["session", "session", "mailbox-check", "registration"])
            if event != "session":
                brought = self.pick([None, None, 95]) if event == "mailbox-check" else None
                return self.row(event, device, at, quantity=brought)
            columns["quantity"] = self._size(30, 40_000)
        elif network == GONETS:
            service = self.pick(["data", "data", "sms", "sms-in"])
            columns = {"service": service}
            columns["quantity"] = self._size(100, 90_000 if service == "data" else 700)
        elif network == SBB:
            service = self.pick(["data", "data", "voice", "voice", "isdn", "stream", "sms"])
            columns = {"service": service, "part": self.pick([None, None, 1, 2])}
            columns["quantity"] = self._size(
                *((102_400, 10**7) if service == "data" else (30, 900))
            )
            if service in SBB_MINUTE:
                near = service != "stream" and self.chance(60)
                to = ["fixed", "mobile", "voicemail"] if near else list(SBB_MINUTE[service])
                columns["destination"] = self.pick(to)
        elif self.chance(50):
            columns["quantity"] = self._size(10**6, self.pick([10**7, 10**8, 10**9]))
        else:
            columns = {"service": "voice", "quantity": self._size(20, 9000)}
            columns["destination"] = self.pick(list(CALLS_WITHOUT_A_PACKAGE))
            columns["card"] = self.pick(["C1", "C3"]) if self.chance(15) else None
        return self.row("session", device, at, **columns)
