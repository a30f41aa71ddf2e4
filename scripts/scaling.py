"""The time and the memory of a job of some size, through the public commands. It reads /proc, so it needs Linux."""

import math
import tempfile
import time
from array import array
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from hosting import hosted, resident_mb


class Cost(NamedTuple):
    seconds: float
    # The server's peak.
    mb: float


def write_hills(folder: Path, side: int) -> Path:
    """A world of `side` by `side` cells, 2 m apart, with the same hills whatever its size."""
    wave_m = [60 * math.sin(point / 70) + 9 * math.sin(point / 11) for point in range(side)]
    with (folder / "hills.r32").open("wb") as file:
        for south_m in wave_m:
            array("f", [1200 + east_m + south_m for east_m in wave_m]).tofile(file)
    world = folder / "hills.toml"
    world.write_text(f'[terrain]\nsource = "hills.r32"\ncell_size_m = 2\nmax_ground_cells = {side * side}\n')
    return world


def cells(count: int) -> Cost:
    """Starting a world, and two hours of snowfall on it."""
    with tempfile.TemporaryDirectory() as folder:
        file = write_hills(Path(folder), math.isqrt(count))
        began = time.perf_counter()
        with hosted("--world", str(file)) as world:
            world.set("02-10T12:00", "snow", 2)
            return Cost(time.perf_counter() - began, resident_mb(world.process, "VmHWM"))


def props(count: int) -> Cost:
    """Placing houses one by one, and asking beside each, in one request, whether it gives shelter."""
    points = [[11 * (number % 45) - 245, 11 * (number // 45) - 245] for number in range(count)]
    with hosted("--terrain", "flat") as world:
        began = time.perf_counter()
        for number, point in enumerate(points):
            world.call("PUT", f"props/house{number}", model="house", position=point)
        world.call("POST", "sample", points=points)
        return Cost(time.perf_counter() - began, resident_mb(world.process, "VmHWM"))


def rows(count: int) -> Cost:
    """Uploading an hourly series."""
    start = datetime(2000, 1, 1, tzinfo=UTC)
    lines = ["time,temperature_c,humidity_pct,wind_speed_ms,precipitation_mm_h"]
    for hour in range(count):
        temperature_c = 8 * math.sin(hour / 1395) + 4 * math.sin(hour / 3.82)
        lines.append(f"{(start + timedelta(hours=hour)).isoformat()},{temperature_c:.1f},80,3,{hour % 7 // 6}")
    with hosted("--terrain", "flat") as world:
        began = time.perf_counter()
        world.send("PUT", "weather/series", "\n".join(lines).encode())
        return Cost(time.perf_counter() - began, resident_mb(world.process, "VmHWM"))
