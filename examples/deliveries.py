"""A month of deliveries, in Unix seconds: the earliest plan, and the shortest tours.

python examples/deliveries.py
"""

from datetime import UTC, datetime

from fishburn.solvers import System, minimize, solve

HOUR, DAY = 3600, 86_400
START = int(datetime(2027, 3, 1, tzinfo=UTC).timestamp())  # a Monday
VANS, STOPS = 5, 100


def opening_hours(customer: int) -> list[range]:
    """Return the windows of the weekdays. The break for lunch differs between customers."""
    days = [START + day * DAY for day in range(31) if day % 7 < 5]
    lunch = 12 * HOUR + customer % 4 * 900
    shifts = [(8 * HOUR, lunch), (lunch + HOUR, 17 * HOUR)]
    return [range(day + opens, day + closes + 1) for day in days for opens, closes in shifts]


def plan() -> System:
    stops = {(van, stop): opening_hours(van + stop) for van in range(VANS) for stop in range(STOPS)}
    constraints = []
    for van, stop in stops:
        if stop:  # driving and unloading take from 30 to 140 minutes
            needed = 1800 + (van * 7919 + stop * 104_729) % 6600
            constraints.append(((van, stop - 1), (van, stop), -needed))
        if stop % 10 == 1:  # chilled goods, picked up at one stop, arrive within three hours
            constraints.append(((van, stop), (van, stop - 1), 3 * HOUR))
    return System(constraints, value_sets=stops)


if __name__ == "__main__":
    system = plan()
    earliest = solve(system, goal="least").solution
    # A tour costs the time from its first stop to its last.
    cost = {(van, STOPS - 1): 1 for van in range(VANS)} | {(van, 0): -1 for van in range(VANS)}
    shortest = minimize(system, cost, goal="least").solution
    for name, times in (("earliest", earliest), ("shortest", shortest)):
        assert times is not None
        for van in range(VANS):
            last = datetime.fromtimestamp(int(times[van, STOPS - 1]), UTC)
            hours = (times[van, STOPS - 1] - times[van, 0]) / HOUR
            print(f"{name}: van {van} ends on {last:%a %d %b at %H:%M:%S}, after {hours:.1f} hours")
