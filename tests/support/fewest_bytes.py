"""The quickest way to take an SGM31360 from some registers to others."""

from functools import cache

LATCH, LAST_MODULE = 0x49, 0x55
OVERHEAD = 2


@cache
def cover(addresses, overhead=OVERHEAD):
    """Return the fewest bytes that write some registers, of every way to group them."""
    return min(
        (
            overhead + last - addresses[0] + 1 + cover(addresses[count:], overhead)
            for count, last in enumerate(addresses, 1)
        ),
        default=0,
    )


def fewest_bytes(old, new, transfer_cost=0):
    """Try every grouping of the writes, with each transfer's cost counted as bytes.

    PWM and lowered currents must come before the latch, and raised currents after.
    """
    pwm = [a for a in range(1, LATCH) if old[a] != new[a]]
    modules = range(LATCH + 1, LAST_MODULE + 1)
    lowered = tuple(a for a in modules if new[a] < old[a])
    raised = [a for a in modules if new[a] > old[a]]
    overhead = OVERHEAD + transfer_cost
    if not pwm:
        return cover(tuple(sorted((*lowered, *raised))), overhead)
    return cover(lowered, overhead) + cover((*pwm, LATCH, *raised), overhead)
