"""A plain calculation on simulated columns that shares no code with the simulator."""

import numpy as np

# Species: (g/mol, carbon atoms)
GASES = {
    "CO2": (44.009, 1),
    "CO": (28.010, 1),
    "CH4": (16.043, 1),
    "NH3": (17.031, 0),
    "NO2": (46.005, 0),
    "benzene": (78.114, 6),
    "furan": (68.075, 4),
    "acetonitrile": (41.053, 2),
}


def excess(time, values, start, end):
    """Return the window's values above the line through the means of the 30 s on each side."""
    time, values = np.asarray(time), np.asarray(values)
    sides = [(time >= start - 30) & (time < start), (time >= end) & (time < end + 30)]
    inside = (time >= start) & (time < end)
    return values[inside] - np.interp(
        time[inside], [time[side].mean() for side in sides], [values[side].mean() for side in sides]
    )


def screen_rate(passes, molar_mass):
    """Return t/h from passes, each a table of ppb, lat, lon, z, ground, kelvin, hpa, speed and direction."""
    layers = []
    for one in passes:
        north = np.gradient(one.lat) * 111_195
        east = np.gradient(one.lon) * 111_195 * np.cos(np.radians(one.lat))
        towards = np.radians(one.direction + 180)
        swept = one.speed * np.abs(np.sin(towards) * north - np.cos(towards) * east)
        moles = one.ppb * 1e-9 * one.hpa * 100 / (8.3145 * one.kelvin)
        layers.append((one.z.mean(), (moles * swept).sum() * molar_mass))
    heights, fluxes = np.array(sorted(layers)).T
    below = fluxes[0] * (heights[0] - passes[0].ground.mean()) / 2
    return (np.trapezoid(fluxes, heights) + below) * 3600 / 1e6


def screen_pass(frame, time, co, start, end):
    """Return one pass for `screen_rate` from a frame whose columns 1 to 8 are the aircraft's."""
    inside = frame[(frame[time] >= start) & (frame[time] < end)].iloc[:, 1:9]
    named = inside.set_axis(["lat", "lon", "z", "ground", "kelvin", "hpa", "speed", "direction"], axis=1)
    return named.assign(ppb=excess(frame[time], frame[co], start, end))
