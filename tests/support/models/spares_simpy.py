"""The spares fleet as a plain SimPy model. It shares only its inputs with the real simulator."""

import math
import random

import simpy


class Slot:
    def __init__(self, part):
        self.part = part
        self.up = True

    def works(self):
        return self.up


class Group:
    def __init__(self, need, members):
        self.need = need
        self.members = members

    def works(self):
        return sum(member.works() for member in self.members) >= self.need


class System:
    def __init__(self, env, block, site):
        self.env, self.site = env, site
        self.slots = []
        self.diagram = self.build(block)
        self.down_since = None
        self.lost = 0.0
        self.responsible = set()
        self.restored = env.event()

    def build(self, block):
        if not block.inside:
            self.slots.append(Slot(block.part))
            return self.slots[-1]
        members = [self.build(inner) for inner in block.inside for _ in range(inner.copies)]
        return Group(block.need, members)

    def running_hours(self):
        return (self.env.now if self.down_since is None else self.down_since) - self.lost

    def mends_it(self, slot):
        slot.up = True
        works = self.diagram.works()
        slot.up = False
        return works


class SimpyFleet:
    def __init__(self, fleet, row, seed):
        self.fleet, self.rules = fleet, fleet.settings
        self.env = env = simpy.Environment()
        self.random = random.Random(seed)
        self.parts = {
            name: getattr(fleet.parts, name).tolist()
            for name in (
                "mttf",
                "replace_time",
                "preventive_time",
                "repair_time",
                "scrap_share",
                "lead_time",
            )
        }
        self.intervals = fleet.intervals(row).tolist()
        self.to_depot, self.from_depot = fleet.to_depot.tolist(), fleet.from_depot.tolist()
        self.shelves = [
            [simpy.Container(env, init=quantity) for quantity in stock]
            for stock in fleet.stock(row).tolist()
        ]
        self.teams = simpy.Resource(env, fleet.teams(row))
        self.blame = [0.0] * len(self.shelves)
        self.waits, self.team_hours, self.purchases = [], 0.0, 0
        self.systems = [
            System(env, fleet.system, site)
            for site, count in enumerate(fleet.systems)
            for _ in range(count)
        ]
        for system in self.systems:
            for slot in system.slots:
                env.process(self.serve(system, slot))

    def run(self):
        self.env.run(until=self.fleet.hours)
        for system in self.systems:
            if system.down_since is not None:
                self.end_outage(system)
        by_site = [
            sum(system.lost for system in self.systems if system.site == site)
            / (count * self.fleet.hours)
            for site, count in enumerate(self.fleet.systems)
        ]
        lost = sum(system.lost for system in self.systems)
        return {
            "unavailability": lost / (len(self.systems) * self.fleet.hours),
            "by_site": by_site,
            "blame": self.blame,
            "wait": sum(self.waits) / len(self.waits),
            "fill_rate": self.waits.count(0) / len(self.waits),
            "team_hours": self.team_hours,
            "purchases": self.purchases,
        }

    def serve(self, system, slot):
        env, part, site = self.env, slot.part, system.site
        shelf, interval = self.shelves[part][site], self.intervals[part]
        shape = float(self.fleet.parts.lives.estimate.shape[part])
        scale = self.parts["mttf"][part] / math.gamma(1 + 1 / shape)
        while True:
            life, planned = self.random.weibullvariate(scale, shape), False
            while life > interval and not planned:
                yield from self.age(system, interval)
                life -= interval
                planned = shelf.level > 0
            if not planned:
                yield from self.age(system, life)

            slot.up = False
            if system.down_since is None and not system.diagram.works():
                system.down_since = env.now
                system.responsible = {
                    other.part for other in system.slots if not other.up and system.mends_it(other)
                }
            env.process(self.recycle(part, site))
            env.process(self.resupply(part, site))
            asked = env.now
            yield shelf.get(1)
            self.waits.append(env.now - asked)
            mean = self.parts["preventive_time" if planned else "replace_time"][part]
            yield env.timeout(max(self.random.gauss(mean, self.rules.replace_spread * mean), 0))
            slot.up = True
            if system.down_since is not None and system.diagram.works():
                self.end_outage(system)

    def age(self, system, hours):
        if self.rules.age_while_down:
            yield self.env.timeout(hours)
            return
        goal = system.running_hours() + hours
        while system.down_since is not None or goal - system.running_hours() > 1e-7:
            if system.down_since is not None:
                yield system.restored
            else:
                yield self.env.timeout(goal - system.running_hours())

    def end_outage(self, system):
        outage = self.env.now - system.down_since
        system.lost += outage
        for part in system.responsible:
            self.blame[part] += outage
        system.down_since = None
        if system.restored.callbacks:
            system.restored.succeed()
            system.restored = self.env.event()

    def recycle(self, part, site):
        if self.random.random() < self.parts["scrap_share"][part]:
            self.purchases += 1
            yield self.env.timeout(self.parts["lead_time"][part])
        else:
            yield self.env.timeout(self.to_depot[part][site])
            hours = self.parts["repair_time"][part]
            if self.rules.repair_times == "exponential":
                hours = self.random.expovariate(1 / hours)
            with self.teams.request() as team:
                yield team
                yield self.env.timeout(hours)
            self.team_hours += hours
        self.shelves[part][-1].put(1)

    def resupply(self, part, site):
        yield self.shelves[part][-1].get(1)
        yield self.env.timeout(self.from_depot[part][site])
        self.shelves[part][site].put(1)
