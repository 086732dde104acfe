"""Charges that do not depend on usage."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.events import Event
from ledger.events.device import CardBought, DiscountSet
from ledger.history.fleet import Group
from projections.billing.charges import Charge
from projections.billing.holdings import AccountMonth, Holding, Pool
from projections.models import ChargeKind, Line
from tariffs.money import from_cents, to_cents
from tariffs.months import first_day, last_day, month_of, months_between


class Fees:
    def __init__(self, month: str) -> None:
        self.month = month
        self.first, self.last = first_day(month), last_day(month)

    def of_account(self, account: AccountMonth) -> list[Charge]:
        """Also settles which groups pool this month, so it comes before usage is rated."""
        charges: list[Charge] = []
        for pool in account.pools:
            charges += self._plan_fees(pool)
        for holding in account.holdings:
            charges += self._ends(holding)
            if len(holding.subscription.events) > 1:
                charges += self._extras(holding)
        for group, members in account.groups:
            charges += self._group_charges(group, members, account.warnings)
        return charges

    def _charge(
        self,
        kind: ChargeKind,
        subject: str,
        exact: Fraction,
        holdings: Sequence[Holding],
        events: Sequence[Event] = (),
        **facts: Any,
    ) -> Charge:
        stored, cents = holdings[0].stored, to_cents(exact)
        line = Line(
            subject=subject,
            charge=kind,
            amount=from_cents(cents),
            tariff=stored.tariff,
            edition=stored.valid_from,
            **facts,
        )
        return Charge(line, exact, cents, holdings, events)

    def _monthly(
        self,
        kind: ChargeKind,
        subject: str,
        item: str,
        price: Decimal,
        days: int,
        holdings: Sequence[Holding],
        events: Sequence[Event] = (),
        percent: Decimal | None = None,
    ) -> Charge:
        numerator, denominator = price.as_integer_ratio()
        exact = Fraction(numerator * days, denominator * self.last.day)
        if percent is not None:
            exact *= Fraction(percent) / (-100 if kind == "discount" else 100)
        facts = {"price": price, "days": days, "month_days": self.last.day, "percent": percent}
        return self._charge(kind, subject, exact, holdings, events, item=item, **facts)

    def _once(
        self, kind: ChargeKind, holding: Holding, item: str, price: Decimal, event: Event
    ) -> Charge:
        device, facts = holding.subscription.device, {"item": item, "price": price, "quantity": 1}
        return self._charge(kind, device, Fraction(price), [holding], [event], **facts)

    def _plan_fees(self, pool: Pool) -> Iterator[Charge]:
        if pool.days:
            for name, plan in pool.members[0].terms.plans.items():
                yield self._monthly("fee", pool.subject, name, plan.fee, pool.days, pool.members)

    def _ends(self, holding: Holding) -> Iterator[Charge]:
        life, activation = holding.subscription.life, holding.subscription.activation
        if life.start >= self.first and (price := holding.stored.terms(activation.plan).activation):
            yield self._once("activation", holding, activation.plan, price, activation)
        if life.closing and life.end <= self.last and (price := holding.terms.deactivation):
            yield self._once("deactivation", holding, holding.terms.name, price, life.closing)

    def _extras(self, holding: Holding) -> Iterator[Charge]:
        subscription, terms = holding.subscription, holding.terms
        device = subscription.device
        if paused := len(holding.days) - holding.fee_days:
            yield self._monthly("block-fee", device, terms.name, terms.block_fee, paused, [holding])
        discounts = [each for each in subscription.of_type(DiscountSet) if each.day <= self.last]
        if discounts and discounts[-1].percent and terms.discountable and holding.fee_days:
            fees, latest = Decimal(sum(plan.fee for plan in terms.plans.values())), discounts[-1]
            yield self._monthly(
                "discount",
                device,
                terms.name,
                fees,
                holding.fee_days,
                [holding],
                [latest],
                latest.percent,
            )
        yield from self._options(holding)
        for bought in subscription.of_type(CardBought):
            if month_of(bought.day) == self.month:
                price = terms.edition.cards[bought.item].price
                yield self._once("card", holding, bought.item, price, bought)

    def _options(self, holding: Holding) -> Iterator[Charge]:
        spells = [spell for spell in holding.subscription.options if spell.days_in(self.month)]
        for name in sorted({spell.name for spell in spells}):
            its = [spell for spell in spells if spell.name == name]
            days = len({day for spell in its for day in spell.days_in(self.month)})
            ends = [e for s in its for e in (s.opening, s.closing) if e and e.day <= self.last]
            fee = holding.terms.edition.options[name].fee
            device = holding.subscription.device
            yield self._monthly("option", device, name, fee, days, [holding], ends)

    def _group_charges(
        self, group: Group, members: list[Holding], warnings: list[str]
    ) -> Iterator[Charge]:
        terms = members[0].terms
        rules, plan = terms.edition.groups, terms.pooled_plan
        if rules is None or plan is None:
            return
        fee, age = terms.plans[plan].fee, months_between(group.first_month, self.month) + 1
        spells = dict(group.members_in(self.month))
        if age > rules.grace_months and len(members) < rules.min_members:
            warnings.append(
                f"Group {group.name} has {len(members)} of the {rules.min_members} members it "
                f"needs in its month {age}, so it is billed without pooling or surcharge."
            )
        else:
            pool = Pool(group.name, members, sum(member.fee_days for member in members), "group")
            for member in members:
                member.group = pool
                yield self._monthly(
                    "group-surcharge",
                    member.subscription.device,
                    plan,
                    fee,
                    member.fee_days,
                    [member],
                    [spells[member.subscription].opening],
                    rules.surcharge_percent,
                )
        if group.last_month == self.month and age < rules.min_months:
            months, most = rules.min_months - age, group.most_members()
            ends = [e for _, spell in group.members for e in (spell.opening, spell.closing) if e]
            facts = {"item": plan, "price": fee, "quantity": months * most}
            exact = Fraction(fee) * months * most
            penalty = self._charge("group-penalty", group.name, exact, members, ends, **facts)
            penalty.factors = (months, most)
            yield penalty
