"""The closed-loop figures of docs/validation.md. It takes about ten minutes."""

from typing import Any

from agreement import compare_engines
from measuring import finish, show

import formflight

AXES = {"along-track": "along_track", "cross-track": "array"}
THESIS_M_S = {"along-track": 2.7, "cross-track": 4.15}
NO_NOISE = dict.fromkeys(
    [
        "navigation.position_sigma_m",
        "navigation.velocity_sigma_m_s",
        "navigation.absolute_sigma_m",
        "thruster.magnitude_sigma",
        "thruster.cone_sigma_deg",
    ],
    0,
)
VARIANTS = {"without noise": NO_NOISE, "unfiltered": {"navigation.filter": "none"}}


def fly(name: str, overrides: dict[str, Any], runs: int = 1000) -> list[dict[str, Any]]:
    return list(formflight.run(name, overrides=overrides, runs=runs).summary["deputies"].values())


def costliest(deputies: list[dict[str, Any]]) -> float:
    return float(max(deputy["delta_v_m_s_per_year"]["mean"] for deputy in deputies))


def worst_cm(deputies: list[dict[str, Any]], axis: str, figure: str) -> float:
    return float(100 * max(deputy["error_m"][axis][figure] for deputy in deputies))


def thesis(name: str) -> None:
    natural, hcw = (fly(name, {"guidance.law": law}) for law in ("natural", "hcw"))
    show(f"{name}, natural guidance", costliest(natural), "m/s/year", most=THESIS_M_S[name])
    show(f"{name}, HCW guidance", costliest(hcw), "m/s/year", least=13)
    show("  HCW over natural", costliest(hcw) / costliest(natural), "times", least=6)
    for law, deputies in (("natural", natural), ("hcw", hcw)):
        for axis in deputies[0]["error_m"]:
            most = 3 if (law, axis) == ("natural", AXES[name]) else None
            show(f"  {law}: {axis} σ", worst_cm(deputies, axis, "std"), "cm", most=most)
            show(f"  {law}: {axis}, largest", worst_cm(deputies, axis, "max_abs"), "cm")
        for variant, overrides in VARIANTS.items():
            changed = fly(name, overrides | {"guidance.law": law})
            show(f"  {law}, {variant}", costliest(changed), "m/s/year")


def filter_tuning() -> None:
    for noise in (1e-6, 1e-7, 1e-8):
        deputies = fly("along-track", {"navigation.process_noise_m_s2": noise})
        show(f"along-track, process noise of {noise:g} m/s²", costliest(deputies), "m/s/year")


def renewal() -> None:
    for orbits, target in ((0, {"least": 10}), (1, {"most": 2.7})):
        span = {"simulation.duration_days": 50, "guidance.refresh_orbits": orbits}
        deputies = fly("along-track", span, runs=64)
        show(f"50 days, refresh_orbits = {orbits}", costliest(deputies), "m/s/year", **target)
        show("  largest along-track error", worst_cm(deputies, "along_track", "max_abs"), "cm")


def covariance() -> None:
    deputies, mean = fly("along-track", {}, runs=10_000), "delta_v_m_s_per_year"
    costs = [each["covariance"][mean] / each[mean]["mean"] for each in deputies]
    sigmas = [
        each["covariance"]["error_m"][axis]["std"] / error["std"]
        for each in deputies
        for axis, error in each["error_m"].items()
    ]
    for what, ratios in (("mean Δv", costs), ("error σ", sigmas)):
        apart = 100 * max(abs(ratio - 1) for ratio in ratios)
        show(f"Covariance analysis against 10,000 runs: {what}", apart, "%", most=3)


def engines() -> None:
    cases = [(name, {"guidance.law": law}) for name in AXES for law in ("natural", "hcw")]
    cases += [(f"{name}-year", {"simulation.duration_days": 2}) for name in AXES]
    for name, overrides in cases:
        found = compare_engines(name, overrides)
        show(f"Engines, {name}, {overrides}", found.position_mm, "mm", most=1)
        show("  Δv", found.delta_v_percent, "%", most=0.5)


if __name__ == "__main__":
    for scenario in AXES:
        thesis(scenario)
    filter_tuning()
    renewal()
    covariance()
    engines()
    finish()
