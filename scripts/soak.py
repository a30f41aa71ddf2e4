"""A server and a window on it, through ten minutes of changing weather. It reads /proc, so it needs Linux."""

import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hosting import BINARIES, World, hosted, resident_mb

CHANGES = 60
CHANGE_EVERY_S = 10
PRESETS = ["snow", "thunderstorm", "clear", "blizzard", "rain", "fog", "hail", "fair", "dust_storm"]


class Soaked(NamedTuple):
    # The mean of the last quarter of the run, over that of the second.
    server_growth: float
    viewer_growth: float
    server_mb: float
    viewer_mb: float
    unclean_exits: int


@contextmanager
def display() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as xvfb:
        try:
            assert xvfb.stdout is not None
            yield f":{xvfb.stdout.readline().strip()}"
        finally:
            xvfb.terminate()


def change(world: World, number: int) -> None:
    dice = random.Random(number)
    x, z = dice.uniform(-30, 30), dice.uniform(-60, 20)
    world.call("PATCH", "weather", preset=PRESETS[number % len(PRESETS)], transition_s=4)
    world.call("PUT", "zones/shower", x=20 * x, z=20 * z, radius_m=400, weather={"preset": dice.choice(PRESETS)})
    world.call("PUT", f"props/crate{number % 4}", model=dice.choice(["box", "car", "tent"]), position=[x, z])
    world.call("PUT", f"effects/fire{number % 3}", kind="fire", position=[z, x])
    world.call("POST", "lightning", x=10 * x, z=-900)


def soak() -> Soaked:
    with hosted() as world, display() as screen, tempfile.TemporaryDirectory() as home:
        environment = {
            **os.environ,
            "DISPLAY": screen,
            "WAYLAND_DISPLAY": "",
            "XDG_CONFIG_HOME": home,
            "XDG_CACHE_HOME": home,
        }
        world.call("PATCH", "clock", time_scale=600)
        with subprocess.Popen([BINARIES / "squall-client", world.url, "--size=640x360"], env=environment) as viewer:
            try:
                sizes_mb: list[list[float]] = [[], []]
                for number in range(CHANGES):
                    change(world, number)
                    time.sleep(CHANGE_EVERY_S)
                    sizes_mb[0].append(resident_mb(world.process))
                    sizes_mb[1].append(resident_mb(viewer))
                escape = ["xdotool", "search", "--name", "^Squall", "windowfocus", "--sync", "key", "Escape"]
                subprocess.run(escape, env=environment, check=False)
                codes = [viewer.wait(30)]
            finally:
                viewer.kill()
        world.process.terminate()
        codes.append(world.process.wait(30))
    quarter = CHANGES // 4
    server, client = (sum(sizes[-quarter:]) / sum(sizes[quarter : 2 * quarter]) for sizes in sizes_mb)
    return Soaked(server, client, max(sizes_mb[0]), max(sizes_mb[1]), sum(code != 0 for code in codes))
