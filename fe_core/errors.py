"""What the core raises."""


class ModelError(ValueError):
    """The model cannot be analysed as it is described."""


class MechanismError(ModelError):
    """Part of the structure can move without straining any member."""

    def __init__(self, node: str, direction: str) -> None:
        super().__init__(node, direction)
        self.node, self.direction = node, direction

    def __str__(self) -> str:
        motion = f"to rotate about {self.direction[1]}" if len(self.direction) == 2 else f"along {self.direction}"
        return f"The structure is a mechanism: node {self.node} is free {motion}. Add a member or a support there."


class ConvergenceError(RuntimeError):
    """An analysis stopped before its end. The structure keeps its last converged state."""
