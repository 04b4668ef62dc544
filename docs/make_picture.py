"""Draws the README's picture: `python docs/make_picture.py`."""

from pathlib import Path

from matplotlib.figure import Figure

from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.report import style
from secure_fusion_ros.sim.metrics import COLLISION_GAP
from secure_fusion_ros.sim.scenario_file import load_scenario

RUN = ["vehicles=1", "duration=45", "attack=ramp:targets=radar,magnitude=4,start=10"]
PANELS = {"mean": "Averaging the three sensors", "subset": "Secure fusion"}


def main() -> None:
    figure = Figure(figsize=(10, 3.3), dpi=110, constrained_layout=True)
    plots = figure.subplots(1, 2, sharex=True, sharey=True)
    for plot, (method, title) in zip(plots, PANELS.items(), strict=True):
        car = simulate(load_scenario("highway", [*RUN, f"method={method}"]))[1]
        crashed = car["gap"] < COLLISION_GAP
        end = crashed.argmax() + 1 if crashed.any() else len(crashed)
        time = car["time"][:end]
        plot.plot(time, car["reading_radar"][:end], color=style.ALARM, lw=1, label="spoofed radar")
        plot.plot(
            time, car["fused"][:end], color=style.FUSED, lw=2, label="gap that the car believes"
        )
        plot.plot(time, car["gap"][:end], color=style.INK, ls="--", lw=1.3, label="true gap")
        outcome = f"least gap {car['gap'].min():.1f} m"
        if crashed.any():
            outcome = f"collision after {time[-1]:.0f} s"
            plot.plot(time[-1], 0, "X", color=style.ALARM, ms=12, clip_on=False)
        plot.set_title(f"{title}: {outcome}", loc="left", fontsize=11)
        plot.set(xlabel="time, s", ylim=(0, 70))
        plot.spines[["top", "right"]].set_visible(False)
    plots[0].set_ylabel("gap to the car ahead, m")
    plots[1].legend(frameon=False, loc="lower right", ncol=3, fontsize=8, columnspacing=1)
    figure.savefig(Path(__file__).parent / "images" / "protection.png")


if __name__ == "__main__":
    main()
