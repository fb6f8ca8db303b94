"""Times key presses until their pixels change. Arguments: a window's id, and X and Y in its first line,
for the window that has the focus and then for another. Prints the median and the 95th percentile of each."""

import random
import sys
import time

from Xlib import X, XK, display
from Xlib.ext import xtest

KEYS = 100
TIMEOUT = 10
screen = display.Display()


def watcher(window, x, y):
    drawable = screen.create_resource_object("window", int(window))
    return lambda: drawable.get_image(int(x), int(y), 60, 8, X.ZPixmap, 0xFFFFFFFF).data


def press(name, watchers):
    """The milliseconds until each watcher's pixels change."""
    code = screen.keysym_to_keycode(XK.string_to_keysym(name))
    before = [look() for look in watchers]
    delays = [None] * len(watchers)
    pressed = time.perf_counter()
    xtest.fake_input(screen, X.KeyPress, code)
    xtest.fake_input(screen, X.KeyRelease, code)
    screen.flush()
    while None in delays:
        if time.perf_counter() - pressed > TIMEOUT:
            sys.exit(f"a key was not painted within {TIMEOUT} s: {delays}")
        time.sleep(0.0005)
        for index, look in enumerate(watchers):
            if delays[index] is None and look() != before[index]:
                delays[index] = (time.perf_counter() - pressed) * 1000
    # The pause varies, so that keys fall anywhere between two ticks of a frame clock.
    time.sleep(random.uniform(0.15, 0.2))
    return delays


random.seed(1)
watchers = [watcher(*sys.argv[1:4]), watcher(*sys.argv[4:7])]
delays = [press(name, watchers) for name in ["w", "BackSpace"] * (KEYS // 2)]
ranked = [sorted(each) for each in zip(*delays)]
print(" | ".join(f"{each[KEYS // 2]:.0f}, {each[KEYS * 95 // 100]:.0f}" for each in ranked))
