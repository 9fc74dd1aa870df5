"""The fast engine's error against separation and altitude, which sets the limit of ``auto``."""

from agreement import compare_engines

DIRECTIONS = {"along-track": ["dl"], "helix": ["dey", "diy"]}


def one_deputy(altitude_km: float, elements: list[str], size_m: float) -> dict[str, object]:
    deputy = {"name": "D1", "roe_m": dict.fromkeys(elements, size_m)}
    return {
        "chief.orbit.semi_major_axis_km": 6378.137 + altitude_km,
        "formation": {"kind": "custom"},
        "deputies": [deputy],
        "guidance.refresh_orbits": 1,
        "simulation.duration_orbits": 3,
    }


if __name__ == "__main__":
    print("Altitude km  Shape        Reach m  Position mm  Δv %")
    for altitude_km in (300, 400, 580, 800):
        for shape, elements in DIRECTIONS.items():
            for size_m in (500, 2000, 8000):
                found = compare_engines("along-track", one_deputy(altitude_km, elements, size_m))
                print(
                    f"{altitude_km:>11}  {shape:<11} {found.reach_m:>8.0f} "
                    f"{found.position_mm:>12.4f} {found.delta_v_percent:>6.3f}",
                    flush=True,
                )
