"""The law of a link that a switch acts on: its setting is a signal, and its status opens or shuts it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.expressions import Expr, Role, as_expr, maximum, named, where, wire
from analog2spice.system.laws.law import FLOW, Context, Driven, Limit, LinkLaw
from analog2spice.system.laws.switch import Switch
from analog2spice.system.network.network import Network
from analog2spice.system.period.status import ACTIVE, WIDE_OPEN
from analog2spice.system.period.unrolling import as_run
from analog2spice.system.schedule import Schedule


@dataclass(frozen=True)
class SwitchedLink:
    """`link` is as the run sees it at the start, and `given` is the system with the patterns."""

    link: Link
    switch: Switch
    given: Network
    context: Context

    def law(self, law_of: Callable[[Link], LinkLaw]) -> LinkLaw:
        """`law_of` gives the law of the link while it is not closed."""
        context, shut, setting = self.context, self._flag("closed"), self._setting()
        forms = [(share, law_of(form)) for share, form in self._forms(setting)]
        balance = _blend((f"_{n}", share, law.residual) for n, (share, law) in enumerate(forms, start=1))
        balance = _blend([("_open", 1 - shut, balance), ("_shut", shut, context.shut)])
        losses = [(f"_{n}", share, law.loss) for n, (share, law) in enumerate(forms, start=1) if law.loss]
        loss = _throttled(_blend(losses), 1 - shut, context) if len(losses) == len(forms) else None
        outputs = {
            kind: (1 - shut) * sum((share * law.outputs.get(kind, 0) for share, law in forms), as_expr(0))
            for kind in forms[0][1].outputs
        }
        outputs |= {"closed": shut} | {
            key: self._flag(key) for key in (WIDE_OPEN, ACTIVE) if self._moves(key)
        }
        if setting is not None:
            outputs["setting"] = (1 - self._flag(WIDE_OPEN)) * context.timed("setting", setting)
        limits = (
            Limit(maximum(limit.margin, 0.99 - share * (1 - shut)), limit.message, limit.fatal)
            for share, law in forms
            for limit in law.limits
        )
        states = {state.name: state for _, law in forms for state in law.states}
        return LinkLaw(
            loss,
            balance,
            flow_guess=law_of(self.link).flow_guess,
            states=(*states.values(), *self.switch.states),
            outputs=outputs,
            limits=tuple(limits),
        )

    def _moves(self, key: str | None) -> bool:
        return key in self.switch.registers and bool(self.switch.registers[key].latches)

    def _flag(self, key: str) -> Expr:
        register = self.switch.registers.get(key)
        return register.shares.get(True, as_expr(0)) if register else as_expr(0)

    def _setting(self) -> Schedule | None:
        """What stands for the setting, if the switch changes that or can take it away."""
        key = self.link.setting_key
        if not (key and (self._moves(key) or self._moves(WIDE_OPEN))):
            return None
        own: Schedule | None = getattr(self.link, key)
        if not (register := self.switch.registers.get(key)):
            return own
        values = [getattr(self._with({key: value}), key) for value in register.choices]
        values[0] = own or values[0]
        if not register.latches:
            return values[0]  # type: ignore[no-any-return]
        signal = register.signal(lambda number, _: self.context.timed(f"{key}_{number}", values[number]))
        reach = min(each.lowest for each in values), max(each.highest for each in values)
        return Driven.over(
            values[0], reach, wire(f"chosen_{key}", signal, f"the {key} that the latches have chosen"), 0.0
        )

    def _forms(self, setting: Schedule | None) -> Iterator[tuple[Expr, Link]]:
        """The link with its setting, and each other form that it can take, with the weight of each.

        A valve that is fixed open has another law, and so has a link whose sizes or curves are switched.
        """
        key = self.link.setting_key or ""
        others = {
            name: register.shares
            for name, register in self.switch.registers.items()
            if name not in ("closed", ACTIVE, key)
        }
        for choice in product(*(shares.items() for shares in others.values())):
            values = {name: value for name, (value, _) in zip(others, choice, strict=True)}
            wide_open = values.pop(WIDE_OPEN, False)
            form = self._with(values | {"closed": False})
            if wide_open or setting is not None:
                form = form.model_copy(update={key: None if wide_open else setting})
            yield prod((share for _, share in choice), start=as_expr(1)), form

    def _with(self, values: dict[str, Any]) -> Link:
        return as_run(self.link.model_copy(update=values), self.given)


def _blend(terms: Iterable[tuple[str, Expr, Expr]]) -> Expr:
    shares = (
        (named(f"share{tag}", share, role=Role.WEIGHT) if share.args else share, law)
        for tag, share, law in terms
    )
    return sum((share * law for share, law in shares), as_expr(0))


def _throttled(loss: Expr, opening: Expr, context: Context) -> Expr:
    """The blend with a shut link, as a loss. Newton's method finds a pump's state more surely from that."""
    if not opening.args:
        return loss if opening.data else context.shut_resistance * FLOW
    share = named("share_open", opening, role=Role.WEIGHT)
    throttle = context.as_head(FLOW) * (1 - share) / (share + context.leak)
    return where(share, loss + throttle, context.shut_resistance * FLOW)
