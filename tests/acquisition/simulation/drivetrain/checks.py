"""Experiments on the drivetrain model whose answers are known from theory."""

import numpy as np
from scipy.linalg import eigh

from acquisition.simulation.drivetrain.beam import timoshenko
from acquisition.simulation.drivetrain.machine import Machine
from acquisition.simulation.drivetrain.modes import decompose
from acquisition.simulation.drivetrain.parameters import read_parameters
from acquisition.simulation.drivetrain.structure import shape
from acquisition.simulation.drivetrain.wind import wind_at, wind_series
from acquisition.simulation.rig import simulate
from analysis.speed import angular_speed
from app.catalog import find_scenario


def scenario(seconds=14, seed=0, **settings):
    changes = {f"drivetrain.{key.replace('__', '.')}": value for key, value in settings.items()}
    return find_scenario("drivetrain", {"seconds": seconds, "seed": seed, **changes})


def model(**settings):
    return read_parameters(scenario(**settings).parts["drivetrain"])


def machine(**settings):
    chosen = model(**settings)
    wind = wind_series(chosen.wind_m_s, chosen.turbulence, seconds=14, seed=0)
    return Machine(chosen, scenario().bearing.orders, wind[None])


def steady_run(seconds=14, **settings):
    """The truth, and the main shaft's indicators, in a steady wind."""
    capture = simulate(scenario(seconds, turbulence=0, **settings))
    speed = angular_speed(np.cumsum(capture.channels[0].read()), pulses_per_rev=2048, bpfo=12.75)
    sizes = {name: each.amplitude_rad_s for name, each in speed.reading.indicators.items()}
    return capture.about.truth, sizes


def appendix_a(damping, until_s, inertia=2.7e-4, torque=15.0, start=10.0):
    """The paper's one-freedom rotor, stepped over angle by the model's own solver."""
    one = np.ones((1, 1))
    modes = decompose(inertia * one, damping * one, 0 * one, inputs=one, outputs=one, highest_hz=1)
    state, times_s, speeds = modes.state(0 * one, start * one), [0.0], [start]
    while times_s[-1] < until_s:
        step_s = min(0.01 / speeds[-1], until_s - times_s[-1] + 1e-15)
        modes.step(state, torque * one, *modes.propagators(np.array([step_s])))
        times_s.append(times_s[-1] + step_s)
        speeds.append(modes.speeds(state)[0, 0])
    return np.array(times_s), np.array(speeds)


def shaft_frequencies_hz(length_m=4.0, diameter_m=0.6, elements=6):
    """(ours, theory) for the first bending mode on end supports, and the first free torsion."""
    steel = model().shafts
    element = timoshenko(length_m / elements, diameter_m, steel)

    def assembled(matrix):
        step = len(matrix) // 2
        whole = np.zeros((step * (elements + 1),) * 2)
        for i in range(0, step * elements, step):
            whole[i : i + 2 * step, i : i + 2 * step] += matrix
        return whole

    free = np.ix_(*[np.delete(np.arange(2 * elements + 2), [0, 2 * elements])] * 2)
    bending = eigh(*(assembled(m)[free] for m in (element.bending_stiffness, element.bending_mass)))
    torsion = eigh(assembled(element.torsion_stiffness), assembled(element.torsion_mass))
    young, nu, density = steel.youngs_modulus_pa, steel.poisson_ratio, steel.density_kg_m3
    shear = young / (2 + 2 * nu)
    kappa_g, gyration2, k = (
        6 * (1 + nu) / (7 + 6 * nu) * shear,
        diameter_m**2 / 16,
        np.pi / length_m,
    )
    # Timoshenko's frequency equation, a quadratic in the square of the frequency.
    squares = np.roots(
        [
            density * gyration2 / kappa_g,
            -(1 + gyration2 * k**2 * (1 + young / kappa_g)),
            young * gyration2 * k**4 / density,
        ]
    )
    pairs = [(bending[0][0], squares.min()), (torsion[0][1], k**2 * shear / density)]
    return np.sqrt(pairs) / (2 * np.pi)


def energies_j(running, seconds):
    """What the wind put in, and where it went, each from its own law."""
    pieces = [running.advance()]
    while pieces[-1].time_s[-1, 0] < seconds:
        pieces.append(running.advance())

    def joined(name):
        return np.concatenate([getattr(piece, name)[1:, 0] for piece in pieces])

    time_s, whole, chosen = joined("time_s"), running.structure, running.model
    step_s = np.diff(time_s)
    rotor, low, high = (np.diff(joined(f"{n}_rad")) / step_s for n in ("rotor", "low", "high"))
    wind = wind_at(running.winds_m_s, (time_s[1:] - step_s / 2)[:, None])[:, 0]
    law = chosen.generator
    torque = law.torque_nm + law.torque_slope_nm_s * (high - law.at_rpm * np.pi / 30)
    ratio = shape({"turn14": 1}) @ whole.free_turn
    rest = whole.free_turn @ whole.mass @ whole.free_turn - chosen.rotor.inertia_kg_m2
    kinetic = (chosen.rotor.inertia_kg_m2 * rotor**2 + rest * (high / ratio) ** 2) / 2
    return {
        "wind": chosen.rotor.watts_per_wind_cubed * wind**3 @ step_s,
        "generator": (torque * high) @ step_s,
        "drag": whole.drag @ whole.free_turn**2 * (high / ratio) ** 2 @ step_s,
        "rolling": (joined("rolling_nm")[1:] * low) @ step_s,
        "kinetic": kinetic[-1] - kinetic[0],
    }


def imbalance(energies):
    return abs(sum(energies.values()) / energies["wind"] - 2)
