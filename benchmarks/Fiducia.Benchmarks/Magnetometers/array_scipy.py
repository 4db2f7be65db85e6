"""The array's joint fit with SciPy's least_squares: the same Helmholtz model, unknowns, start and data.

Usage: array_scipy.py FILE, where FILE holds doubles: the count N, N design poses (x y z qw qx qy qz), then the
fields as [source, coil, sensor, axis]. Prints the seconds of CPU time and the sum of squared residuals of the fit
with an analytic sparse Jacobian, its count of Jacobians, and the seconds of one finite-difference Jacobian,
which is SciPy's default.
"""
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, sparse, special
from scipy.spatial.transform import Rotation

RADIUS, PERMEABILITY, GAUGE = 5.0, 1e5, 1e3

data = np.fromfile(sys.argv[1])
n = int(data[0])
design = data[1:1 + 7 * n].reshape(n, 7)
source, sensor = np.nonzero(~np.eye(n, dtype=bool))
measured = data[1 + 7 * n:].reshape(n, 3, n, 3)[source, :, sensor, :]
design_axes = Rotation.from_quat(design[:, [4, 5, 6, 3]]).as_matrix()


def loop(rho: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Brho/rho, Bz and their slopes along z."""
    s, q = RADIUS**2 + rho**2 + z**2, 2 * RADIUS * rho
    m, far = 2 * q / (s + q), np.sqrt(s + q)
    j3 = 4 * special.ellipe(m) / ((s - q) * far)
    c3 = (s * j3 - 4 * special.ellipk(m) / far) / (q * rho)
    j5, c5 = (s * j3 + q * rho * c3 / 3) / (s * s - q * q), (2 * RADIUS * j3 + s * c3 / 3) / (s * s - q * q)
    return PERMEABILITY * RADIUS * np.array(
        [z * c3, RADIUS * j3 - rho**2 * c3, c3 - 3 * z * z * c5, -3 * z * (RADIUS * j5 - rho**2 * c5)])


def geometry(x: np.ndarray) -> tuple[np.ndarray, ...]:
    """Arrays run over [pair, coil or axis, coordinate]."""
    x = x.reshape(n, 9)
    axes = (Rotation.from_rotvec(x[:, 3:6]).as_matrix() @ design_axes).transpose(0, 2, 1)
    offset, coil = (x[sensor, :3] - x[source, :3])[:, None, :], axes[source]
    z = (offset * coil).sum(-1, keepdims=True)
    radial = offset - z * coil
    rho = np.linalg.norm(radial, axis=-1, keepdims=True)
    return x, axes[sensor], offset, coil, radial, rho, loop(rho, z - RADIUS / 2) + loop(rho, z + RADIUS / 2)


def residuals(x: np.ndarray) -> np.ndarray:
    x, channel, _, coil, radial, _, (spread, along, _, _) = geometry(x)
    readings = (spread * radial + along * coil) @ channel.transpose(0, 2, 1) * x[sensor, None, 6:]
    return np.append(readings - measured, GAUGE * (x[:, 6:] - 1).sum())


def left_jacobians(turns: np.ndarray) -> np.ndarray:
    angle = np.linalg.norm(turns, axis=1)[:, None, None] + 1e-12
    skew = np.cross(np.eye(3), turns[:, None, :])
    return np.eye(3) + (1 - np.cos(angle)) / angle**2 * skew + (angle - np.sin(angle)) / angle**3 * skew @ skew


def jacobian(x: np.ndarray) -> sparse.csr_matrix:
    """Arrays run over [pair, coil, axis, coordinate]."""
    x, channel, offset, coil, radial, rho, parts = geometry(x)
    u, coil, radial, rho = channel[:, None], coil[:, :, None], radial[:, :, None], rho[:, :, None]
    spread, along, spread_slope, along_slope = parts[:, :, :, None]
    field, gain = spread * radial + along * coil, x[sensor, None, 6:, None]
    up, outward = (u * coil).sum(-1, keepdims=True), (u * radial).sum(-1, keepdims=True)
    shift = gain * (spread * u + (spread_slope * up - (2 * spread + along_slope) / rho**2 * outward) * radial
                    + (spread_slope * outward + (along_slope - spread) * up) * coil)
    turn, left = gain * np.cross(u, field), left_jacobians(x[:, 3:6])
    coil_turn = -turn - np.cross(offset[:, None], shift)
    values = np.concatenate([shift, turn @ left[sensor, None], -shift, coil_turn @ left[source, None],
                             (u * field).sum(-1, keepdims=True)], axis=-1)
    return sparse.csr_matrix((np.append(values, np.full(3 * n, GAUGE)), COLUMNS, ROW_STARTS))


columns = np.empty((len(source), 3, 3, 13), int)
columns[..., :6] = 9 * sensor[:, None, None, None] + np.arange(6)
columns[..., 6:12] = 9 * source[:, None, None, None] + np.arange(6)
columns[..., 12] = 9 * sensor[:, None, None] + 6 + np.arange(3)
COLUMNS = np.append(columns, 9 * np.arange(n)[:, None] + 6 + np.arange(3))
ROW_STARTS = np.append(np.arange(0, columns.size + 1, 13), len(COLUMNS))

start = np.hstack([design[:, :3], np.zeros((n, 3)), np.ones((n, 3))]).ravel()


def seconds(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


fit, solving = min((seconds(lambda: optimize.least_squares(residuals, start, jacobian, x_scale="jac", ftol=1e-6))
                    for _ in range(3)), key=lambda run: run[1])
evaluating = min(seconds(lambda: residuals(start))[1] for _ in range(20))
print(solving, 2 * fit.cost, fit.njev, evaluating * len(start))
