"""The inputs of the models: the unit cube, with a column per choice for a categorical variable."""

import numpy as np

from surrogate_ws.problem import DesignSpace, Floats


class Features:
    """A search asks for these thousands of times, so it avoids the way round through designs where it can."""

    def __init__(self, space: DesignSpace) -> None:
        self._space = space
        variables = space.free.values()
        choices = np.array([len(each.choices or ()) for each in variables], dtype=int)
        self.widths = np.where(choices > 2, choices, 1)
        """The number of columns of each free variable."""
        levels = np.array([each.levels or 0 for each in variables])
        self.steps = np.where(self.widths > 1, 1.0, (levels > 0) / np.maximum(levels, 1))
        """The move in the unit cube that changes each variable: 0 if continuous, and across all choices of a category."""
        self._stepped = np.flatnonzero(levels)
        self._levels = levels[levels > 0]
        self._is_even = not space.blend and not any(each.levels and each.scale == "log" for each in variables)

    def of_designs(self, designs: Floats) -> Floats:
        return self._spread(self._space.to_unit(designs))

    def of_points(self, points: Floats) -> Floats:
        """Those of the designs that points of the unit cube stand for."""
        if not self._is_even:
            return self.of_designs(self._space.from_unit(points))
        if len(self._stepped):
            points = points.copy()
            level = np.minimum(np.floor(points[:, self._stepped] * self._levels), self._levels - 1)
            points[:, self._stepped] = (level + 0.5) / self._levels
        return self._spread(points)

    def _spread(self, points: Floats) -> Floats:
        if (self.widths == 1).all():
            return points
        return np.hstack(
            [
                np.eye(width)[(position * width).astype(int)] if width > 1 else position[:, None]
                for width, position in zip(self.widths, points.T, strict=True)
            ]
        )


def unit_features(space: DesignSpace, designs: Floats) -> Floats:
    return Features(space).of_designs(designs)
